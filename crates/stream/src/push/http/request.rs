//! Reads one request, and decides whether to take it.

use std::io::{self, BufRead, BufReader, Read, Write};

use percent_encoding::percent_decode_str;

use super::{Refusal, Token};

/// The app sends about 130 kB a second with ten sensors at 100 Hz.
pub const LARGEST_BODY_BYTES: usize = 2 << 20;
const LARGEST_HEAD_BYTES: usize = 16 << 10;
const MOST_HEADERS: usize = 64;

/// The body of the POST that comes over `connection`. Whatever its head shows to be wrong is refused
/// before any of the body is read.
pub fn read_post(connection: impl Read + Write, token: Option<&Token>) -> Result<Vec<u8>, Refusal> {
    let mut reader = BufReader::new(connection);
    let mut head = Vec::new();
    while !(head.ends_with(b"\n\r\n") || head.ends_with(b"\n\n")) {
        read_line(&mut reader, &mut head)?;
    }
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    match request.parse(&head) {
        Ok(httparse::Status::Complete(_)) => {}
        Err(httparse::Error::TooManyHeaders) => return Err(Refusal::HeadTooLarge),
        _ => return Err(Refusal::NotHttp),
    }
    let values = |name: &'static str| {
        let named =
            request.headers.iter().filter(move |header| header.name.eq_ignore_ascii_case(name));
        named.map(|header| header.value.trim_ascii())
    };
    // A browser puts Origin on every POST, even on one that it takes to be to the page's own site.
    if values("origin").chain(values("sec-fetch-site")).next().is_some() {
        return Err(Refusal::FromBrowser);
    }
    if token.is_some_and(|token| !shows(token, values("authorization").next(), request.path)) {
        return Err(Refusal::NoToken);
    }
    if request.method != Some("POST") {
        return Err(Refusal::NotPost);
    }
    let lengths: Vec<_> = values("content-length").collect();
    let length = match (&lengths[..], &values("transfer-encoding").collect::<Vec<_>>()[..]) {
        ([digits], []) => Some(body_length(digits)?),
        ([], [coding]) if coding.eq_ignore_ascii_case(b"chunked") => None,
        ([], []) => return Err(Refusal::NoLength),
        _ => return Err(Refusal::NotHttp),
    };
    if values("expect").any(|value| value.eq_ignore_ascii_case(b"100-continue")) {
        reader.get_mut().write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
    }
    let mut body = Vec::new();
    match length {
        Some(length) => read_exactly(&mut reader, length, &mut body)?,
        None => read_chunks(&mut reader, &mut body)?,
    }
    Ok(body)
}

/// Whether the request has the token in its Authorization header, or as `token` in its URL.
fn shows(token: &Token, authorization: Option<&[u8]>, path: Option<&str>) -> bool {
    let in_header = authorization.map(|value| match value.split_at_checked("bearer ".len()) {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case(b"bearer ") => rest.trim_ascii(),
        _ => value,
    });
    let query = path.and_then(|path| path.split_once('?')).map_or("", |(_, query)| query);
    let in_url = query.split('&').find_map(|pair| pair.strip_prefix("token="));
    in_header.is_some_and(|shown| token.is(shown))
        || in_url.is_some_and(|shown| token.is(&percent_decode_str(shown).collect::<Vec<_>>()))
}

fn body_length(digits: &[u8]) -> Result<usize, Refusal> {
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(Refusal::NotHttp);
    }
    let length = String::from_utf8_lossy(digits).parse().ok();
    length.filter(|&length| length <= LARGEST_BODY_BYTES).ok_or(Refusal::BodyTooLarge)
}

fn read_chunks(reader: &mut impl BufRead, body: &mut Vec<u8>) -> Result<(), Refusal> {
    loop {
        let mut line = Vec::new();
        read_line(reader, &mut line)?;
        let Ok(httparse::Status::Complete((_, size))) = httparse::parse_chunk_size(&line) else {
            return Err(Refusal::NotHttp);
        };
        if size == 0 {
            return Ok(());
        }
        let room = LARGEST_BODY_BYTES - body.len();
        let size = usize::try_from(size).ok().filter(|&size| size <= room);
        read_exactly(reader, size.ok_or(Refusal::BodyTooLarge)?, body)?;
        let mut end = [0; 2];
        reader.read_exact(&mut end)?;
        if end != *b"\r\n" {
            return Err(Refusal::NotHttp);
        }
    }
}

/// Adds a line to `text`, which may not grow beyond the size of a head.
fn read_line(reader: &mut impl BufRead, text: &mut Vec<u8>) -> Result<(), Refusal> {
    let room = LARGEST_HEAD_BYTES - text.len();
    let count = reader.take(room as u64).read_until(b'\n', text)?;
    match count > 0 && text.ends_with(b"\n") {
        true => Ok(()),
        false if count == room => Err(Refusal::HeadTooLarge),
        false => Err(Refusal::CutShort),
    }
}

fn read_exactly(reader: &mut impl Read, length: usize, body: &mut Vec<u8>) -> Result<(), Refusal> {
    let count = reader.take(length as u64).read_to_end(body)?;
    if count == length { Ok(()) } else { Err(Refusal::CutShort) }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => Self::TooSlow,
            _ => Self::CutShort,
        }
    }
}
