//! A quick zlib encoder (RFC 1950 and 1951) for arrays of numbers. Any inflater reads its output.
//!
//! General encoders look for a match at every byte, even in the noise that the low bytes of floats
//! are. At their fastest level that took longer than all the rest of a run. This one knows the
//! array's layout: it copies noise as it is, and elsewhere matches whole values or phrases only.

mod bits;
mod block;
mod huffman;
mod planes;
mod tokens;

use bits::Bits;
use instep_simd::dispatch;
use tokens::Tokens;

/// Deflate with a window of 32 kB, at the fastest level.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

/// Bytes with more collision entropy than this take about 7 bits, and are not worth the time to code.
const NOISE_BITS: f64 = 6.0;

/// A shorter plane of equal bytes could take less room as it is than a block's header does.
const LEAST_CONSTANT_BYTES: usize = 512;

/// Encodes one array after another, and keeps its memory between them.
#[derive(Debug, Default)]
pub struct Encoder {
    planes: Vec<u8>,
    tokens: Tokens,
    output: Vec<u8>,
}

impl Encoder {
    /// The zlib stream of `bytes`. It is small if they are values of 4 bytes that recur.
    pub fn encode(&mut self, bytes: &[u8]) -> &[u8] {
        let mut bits = Bits::new(&mut self.output, bytes.len(), 1, ZLIB_HEADER);
        dispatch!(_ => block::write::<4>(bytes, self.tokens.of_values(bytes), &mut bits));
        bits.finish(simd_adler32::adler32(&bytes))
    }

    /// The zlib stream of the first byte of each value, then the second of each, and so on, which
    /// is what HDF5's shuffle filter gives. It is small if neighbouring values are close.
    ///
    /// # Panics
    /// If `bytes` is not a whole number of values of `value_bytes` each.
    pub fn encode_shuffled(&mut self, bytes: &[u8], value_bytes: usize) -> &[u8] {
        assert!(bytes.len().is_multiple_of(value_bytes), "values are whole");
        let mut bits = Bits::new(&mut self.output, bytes.len(), value_bytes, ZLIB_HEADER);
        self.planes.resize(bytes.len().max(self.planes.len()), 0);
        let planes = &mut self.planes[..bytes.len()];
        planes::split(bytes, value_bytes, planes);
        for plane in planes.chunks((bytes.len() / value_bytes).max(1)) {
            if plane.len() >= LEAST_CONSTANT_BYTES && plane[1..] == plane[..plane.len() - 1] {
                block::write_constant(plane[0], plane.len(), &mut bits);
            } else if value_bytes > 4 {
                // These are times, whose low bytes look like noise, yet repeat.
                dispatch!(_ => block::write::<8>(plane, self.tokens.of_plane::<8>(plane), &mut bits));
            } else if is_noise(plane) {
                bits.store(plane);
            } else {
                // A shorter match would take as many bits as the bytes that it stands for.
                dispatch!(_ => block::write::<16>(plane, self.tokens.of_plane::<16>(plane), &mut bits));
            }
        }
        bits.finish(simd_adler32::adler32(&&*planes))
    }
}

/// Judges by the chance that two bytes of an even sample are equal.
fn is_noise(bytes: &[u8]) -> bool {
    const SAMPLED_WORDS: usize = 128;
    let words = bytes.as_chunks::<8>().0;
    let mut counts = [0_u32; 256];
    for word in words.iter().step_by((words.len() / SAMPLED_WORDS) | 1) {
        word.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    }
    let pairs = |count: u32| f64::from(count * count.saturating_sub(1));
    let equal: f64 = counts.into_iter().map(pairs).sum();
    equal * NOISE_BITS.exp2() < pairs(counts.iter().sum())
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn inflate(stream: &[u8]) -> Vec<u8> {
        let (mut decoder, mut bytes) = (flate2::read::ZlibDecoder::new(stream), Vec::new());
        decoder.read_to_end(&mut bytes).unwrap();
        assert_eq!(decoder.total_in(), stream.len() as u64);
        bytes
    }

    fn random(seed: u64) -> impl Iterator<Item = u64> {
        let next = |state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1));
        std::iter::successors(Some(seed), next).skip(1).map(|state| state >> 24)
    }

    /// Stretches of noise, of few values, of bytes with very unequal odds, and of earlier bytes.
    fn mixture() -> impl Strategy<Value = Vec<u8>> {
        let length = prop_oneof![0..40_usize, 0..600_usize, 0..90_000_usize];
        prop::collection::vec((0..5, length, any::<u64>()), 0..8).prop_map(|stretches| {
            let mut bytes = Vec::new();
            for (kind, length, seed) in stretches {
                let back = 4 * [1, 2, 3, 8191, 8192, 8193, 8194][seed as usize % 7];
                for number in random(seed).take(length) {
                    bytes.push(match kind {
                        0 => number as u8,
                        1 => (number % 3) as u8,
                        2 => number.trailing_zeros() as u8,
                        3 => seed as u8,
                        _ => bytes.len().checked_sub(back).map_or(number as u8, |at| bytes[at]),
                    });
                }
            }
            bytes
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn another_inflater_gets_the_bytes_back(bytes in mixture(), size in 1..=8_usize) {
            let mut encoder = Encoder::default();
            let stream = encoder.encode(&bytes).to_vec();
            prop_assert!(inflate(&stream) == bytes);
            prop_assert!(stream.len() <= bytes.len() + bytes.len() / 1000 + 20);

            let bytes = &bytes[..bytes.len() / size * size];
            let planes = (0..size).flat_map(|place| bytes.iter().skip(place).step_by(size));
            let stream = encoder.encode_shuffled(bytes, size).to_vec();
            prop_assert!(inflate(&stream) == planes.copied().collect::<Vec<_>>());
            // Neither what came before nor the processor leaves a trace.
            let afresh = || Encoder::default().encode_shuffled(bytes, size).to_vec();
            prop_assert!(stream == instep_simd::portably(afresh));
        }
    }

    #[test]
    fn each_kind_of_array_shrinks() {
        let share = |values: &mut dyn Iterator<Item = f32>, is_shuffled: bool| {
            let bytes: Vec<u8> = values.take(65_536).flat_map(f32::to_le_bytes).collect();
            let mut encoder = Encoder::default();
            let stream = match is_shuffled {
                true => encoder.encode_shuffled(&bytes, 4),
                false => encoder.encode(&bytes),
            };
            stream.len() as f64 / bytes.len() as f64
        };
        let mut counts = random(1).map(|number| (number % 200) as f32 * 0.004_788);
        let mut smooth = random(2).map(|number| 9.0 + (number % 1_000_000) as f32 * 1e-6);
        assert!(share(&mut counts, false) < 0.4);
        assert!(share(&mut smooth, true) < 0.66);
        assert!(share(&mut std::iter::repeat(f32::NAN), true) < 0.01);
    }
}
