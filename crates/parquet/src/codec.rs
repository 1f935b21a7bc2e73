//! Unpacks a page.

use std::io::{self, Read};

use polars_parquet_format::CompressionCodec;

use crate::{damaged, refusal};

/// Unpacks `packed`, which must give exactly `bytes`.
pub(crate) fn unpack(codec: CompressionCodec, packed: &[u8], bytes: usize) -> io::Result<Vec<u8>> {
    let mut page = vec![0; bytes];
    let filled = match codec {
        // A page of nulls alone may have nothing to unpack.
        _ if bytes == 0 => Some(0),
        CompressionCodec::UNCOMPRESSED => (packed.len() == bytes).then(|| {
            page.copy_from_slice(packed);
            bytes
        }),
        CompressionCodec::SNAPPY => snap::raw::Decoder::new().decompress(packed, &mut page).ok(),
        CompressionCodec::GZIP => {
            let mut decoder = flate2::bufread::MultiGzDecoder::new(packed);
            // Reading on to the end checks the sum.
            decoder
                .read_exact(&mut page)
                .and_then(|()| decoder.read(&mut [0]))
                .ok()
                .map(|more| bytes + more)
        }
        CompressionCodec::ZSTD => {
            ruzstd::decoding::FrameDecoder::new().decode_all(packed, &mut page).ok()
        }
        CompressionCodec::LZ4_RAW => lz4_flex::block::decompress_into(packed, &mut page).ok(),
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
    if filled == Some(bytes) { Ok(page) } else { Err(damaged("a compressed page")) }
}
