//! CSV and JSON lines on standard input, Sensor Logger's messages among them, and all that follows.
#![no_main]

use std::time::Instant;

use instep_fuzz::live::{Heard, setup};
use instep_stream::{CueReason, TextInput, TextOptions};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let events = events(input, input.len().max(1));
    assert_eq!(self::events(input, 7), events, "the same at any block size");
});

fn events(input: &[u8], block: usize) -> Vec<instep_stream::Event> {
    let (mut options, mut heard, now) = (TextOptions::default(), Heard::default(), Instant::now());
    options.rate_hz = Some(8.0);
    let mut text = TextInput::new(setup(), options);
    input.chunks(block).for_each(|bytes| text.feed(bytes, now, &mut heard));
    text.finish(CueReason::EndOfInput, now, &mut heard);
    heard.finish()
}
