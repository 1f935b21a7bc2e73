//! The files of an unpacked .gt3x, and a packed one. The log is also read with its checksums made
//! right, so that changes reach its records.
#![no_main]

const NAMES: &[&str] = &["a.gt3x/log.bin", "a.gt3x/info.txt", "a.gt3x/activity.bin", "b.gt3x"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, NAMES);
    let mut repaired = input.to_vec();
    let mut rest = &mut repaired[..];
    while let Some(&[0x1e, .., low, high]) = rest.first_chunk::<8>()
        && let length = 8 + usize::from(u16::from_le_bytes([low, high]))
        && length < rest.len()
    {
        rest[length] = !rest[..length].iter().fold(0, |sum, byte| sum ^ byte);
        rest = &mut rest[length + 1..];
    }
    instep_fuzz::read_files(&repaired, NAMES);
});
