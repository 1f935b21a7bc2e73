//! HTTP requests, one after another, and the messages of Sensor Logger in them.
#![no_main]

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use instep_fuzz::live::{Heard, setup};
use instep_stream::http::{LARGEST_BODY_BYTES, Token, read_post};
use instep_stream::{CueReason, Phones};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (mut phones, mut heard) = (Phones::new(setup(), "phone"), Heard::default());
    let (token, mut now) = (Token::new("a-secret"), Instant::now());
    for request in input.split(|&byte| byte == 0) {
        let body = read_post(Connection(request), None);
        if let Ok(guarded) = read_post(Connection(request), token.as_ref()) {
            assert_eq!(body, Ok(guarded));
            let has = |text: &[u8]| request.windows(text.len()).any(|bytes| bytes == text);
            assert!(has(b"a-secret") || has(b"%"), "let in without the token");
        }
        assert!(body.as_ref().map_or(0, Vec::len) <= LARGEST_BODY_BYTES);
        // What is no request is tried as a message, so that a change need not keep the length right.
        _ = phones.take(body.as_deref().unwrap_or(request), now, &mut heard);
        now += Duration::from_secs(1);
        phones.tick(now, &mut heard);
    }
    phones.finish(CueReason::Interrupted, &mut heard);
    heard.finish();
});

struct Connection<'a>(&'a [u8]);

impl Read for Connection<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes)
    }
}

impl Write for Connection<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
