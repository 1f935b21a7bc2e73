//! An Axivity file as it is, and with its checksums made right so that changes reach the blocks.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["a.cwa"]);
    let mut repaired = input.to_vec();
    for block in repaired.as_chunks_mut::<512>().0.iter_mut().skip(2) {
        let words = block[..510].as_chunks().0.iter().map(|word| u16::from_le_bytes(*word));
        let checksum = words.fold(0_u16, u16::wrapping_sub);
        block[510..].copy_from_slice(&checksum.to_le_bytes());
    }
    instep_fuzz::read_files(&repaired, &["a.cwa"]);
});
