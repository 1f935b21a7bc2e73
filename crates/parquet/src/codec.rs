//! Unpacks a page.

use std::io::{self, Read};

use polars_parquet_format::CompressionCodec;

use crate::{damaged, refusal};

/// Unpacks `packed`, which must give exactly `bytes`, and puts `before` in front.
pub(crate) fn unpack(
    before: &[&[u8]],
    codec: CompressionCodec,
    packed: &[u8],
    bytes: usize,
) -> io::Result<Vec<u8>> {
    let start: usize = before.iter().map(|part| part.len()).sum();
    let mut whole = Vec::with_capacity(start + bytes);
    before.iter().for_each(|part| whole.extend_from_slice(part));
    whole.resize(start + bytes, 0);
    let page = &mut whole[start..];
    let filled = match codec {
        // A page of nulls alone may have nothing to unpack.
        _ if bytes == 0 => Some(0),
        CompressionCodec::UNCOMPRESSED => (packed.len() == bytes).then(|| {
            page.copy_from_slice(packed);
            bytes
        }),
        CompressionCodec::SNAPPY => snap::raw::Decoder::new().decompress(packed, page).ok(),
        CompressionCodec::GZIP => {
            let mut decoder = flate2::bufread::MultiGzDecoder::new(packed);
            // Reading on to the end checks the sum.
            decoder
                .read_exact(page)
                .and_then(|()| decoder.read(&mut [0]))
                .ok()
                .map(|more| bytes + more)
        }
        CompressionCodec::ZSTD => {
            ruzstd::decoding::FrameDecoder::new().decode_all(packed, page).ok()
        }
        CompressionCodec::LZ4_RAW => lz4_flex::block::decompress_into(packed, page).ok(),
        other => {
            let name = match other {
                CompressionCodec::BROTLI => "Brotli",
                CompressionCodec::LZO => "LZO",
                CompressionCodec::LZ4 => "Hadoop's form of LZ4",
                _ => "an unknown codec",
            };
            return Err(refusal(format!(
                "it is compressed with {name}. Save it again with snappy, zstd, gzip or lz4"
            )));
        }
    };
    if filled == Some(bytes) { Ok(whole) } else { Err(damaged("a compressed page")) }
}
