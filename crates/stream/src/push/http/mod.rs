//! As much of an HTTP server as it takes to receive a phone's messages safely.

mod request;
mod server;

use std::fmt;

pub use request::{LARGEST_BODY_BYTES, read_post};
pub use server::{BindError, Post, Server};

/// Sensor Logger shows the body of an answer on the phone if it has this status, and only then.
const SHOWN_ON_PHONE: &str = "499 Refused";

/// The secret that a client must show. Only its hash is kept, so it cannot be printed.
#[derive(Clone)]
pub struct Token(blake3::Hash);

/// Why a request was not let in. None of these repeats anything that the client sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// It does not follow the protocol.
    #[error("It is not plain HTTP. Start the URL with http://.")]
    NotHttp,
    /// The connection closed too soon.
    #[error("The connection closed before the request was whole.")]
    CutShort,
    /// The token is missing or wrong.
    #[error(
        "It lacks the right token. End the URL with ?token= and the token, or send it as a bearer token."
    )]
    NoToken,
    /// A web page sent it.
    #[error("It comes from a web page, and those may not send samples.")]
    FromBrowser,
    /// It has another method.
    #[error("It is no POST. Give this URL to Sensor Logger, under HTTP Push.")]
    NotPost,
    /// It took too long.
    #[error("It took over {:?} to arrive.", server::TIME_LIMIT)]
    TooSlow,
    /// It does not say how long its body is.
    #[error("It has no Content-Length.")]
    NoLength,
    /// Its body is over [`LARGEST_BODY_BYTES`].
    #[error("Its body is over {} MiB. Shorten the batch period, or turn off the camera.", LARGEST_BODY_BYTES >> 20)]
    BodyTooLarge,
    /// Its URL and headers are too long, or too many.
    #[error("Its headers are too large.")]
    HeadTooLarge,
}

impl Token {
    /// A token of this text, unless it is empty or has anything but visible ASCII.
    pub fn new(text: &str) -> Option<Self> {
        let is_fit = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
        is_fit.then(|| Self(blake3::hash(text.as_bytes())))
    }

    /// BLAKE3 compares its hashes in constant time, and they hide the length too.
    fn is(&self, shown: &[u8]) -> bool {
        self.0 == blake3::hash(shown)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token")
    }
}

impl Refusal {
    /// Only what the app never sends gets one of the usual statuses.
    fn status(self) -> &'static str {
        match self {
            Self::NotHttp | Self::CutShort => "400 Bad Request",
            Self::NoToken | Self::TooSlow | Self::BodyTooLarge => SHOWN_ON_PHONE,
            Self::FromBrowser => "403 Forbidden",
            Self::NotPost => "405 Method Not Allowed",
            Self::NoLength => "411 Length Required",
            Self::HeadTooLarge => "431 Request Header Fields Too Large",
        }
    }
}
