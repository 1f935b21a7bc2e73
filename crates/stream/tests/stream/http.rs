//! What the server lets in. It only ever binds 127.0.0.1 here.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use instep_stream::Rejection;
use instep_stream::http::{BindError, LARGEST_BODY_BYTES, Refusal, Server, Token, read_post};

/// Gives its bytes, and then fails as a client that sends no more does.
struct Client<'a>(&'a [u8], Vec<u8>);

impl Read for Client<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() { Err(io::ErrorKind::TimedOut.into()) } else { self.0.read(bytes) }
    }
}

impl Write for Client<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn read(request: &str, token: Option<&str>) -> Result<Vec<u8>, Refusal> {
    let request = request.replace('\n', "\r\n");
    read_post(Client(request.as_bytes(), Vec::new()), token.and_then(Token::new).as_ref())
}

#[test]
fn a_body_comes_with_a_length_or_in_chunks() {
    assert_eq!(read("POST /data HTTP/1.1\ncontent-length: 2\n\n{}more", None).unwrap(), b"{}");
    let chunked = "POST / HTTP/1.1\nTransfer-Encoding: chunked\n\n1\n{\n1\n}\n0\n\n";
    assert_eq!(read(chunked, None).unwrap(), b"{}");
    let mut client =
        Client(b"POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n", Vec::new());
    assert_eq!(read_post(&mut client, None), Err(Refusal::TooSlow));
    assert!(client.1.starts_with(b"HTTP/1.1 100 "));
}

#[test]
fn what_is_wrong_is_refused_without_waiting_for_the_body() {
    for (headers, refusal) in [
        (format!("Content-Length: {}", LARGEST_BODY_BYTES + 1), Refusal::BodyTooLarge),
        (format!("Content-Length: {}", "9".repeat(40)), Refusal::BodyTooLarge),
        (
            format!("Transfer-Encoding: chunked\n\n1\n{{\n{LARGEST_BODY_BYTES:x}"),
            Refusal::BodyTooLarge,
        ),
        (format!("Cookie: {}", "a".repeat(17_000)), Refusal::HeadTooLarge),
        (["A: b"; 65].join("\n"), Refusal::HeadTooLarge),
        ("Content-Length: -2".into(), Refusal::NotHttp),
        ("Content-Length: 2\nContent-Length: 3".into(), Refusal::NotHttp),
        ("Content-Length: 2\nTransfer-Encoding: chunked".into(), Refusal::NotHttp),
        ("Host: localhost".into(), Refusal::NoLength),
        ("Content-Length: 2\nOrigin: null".into(), Refusal::FromBrowser),
        ("Content-Length: 2\nSec-Fetch-Site: cross-site".into(), Refusal::FromBrowser),
    ] {
        assert_eq!(
            read(&format!("POST / HTTP/1.1\n{headers}\n\n"), None),
            Err(refusal),
            "{headers:.60}"
        );
    }
    assert_eq!(read("GET / HTTP/1.1\n\n", None), Err(Refusal::NotPost));
}

#[test]
fn the_token_is_shown_in_a_header_or_in_the_url() {
    let is_let_in = |url: &str, header: &str| {
        let request =
            format!("POST {url} HTTP/1.1\nAuthorization: {header}\nContent-Length: 0\n\n");
        read(&request, Some("se/cret"))
            .inspect_err(|why| assert_eq!(*why, Refusal::NoToken))
            .is_ok()
    };
    assert!(
        is_let_in("/", "Bearer se/cret")
            && is_let_in("/", "bearer se/cret")
            && is_let_in("/", "se/cret")
    );
    assert!(is_let_in("/data?token=se/cret", "") && is_let_in("/?a=b&token=se%2Fcret", ""));
    for wrong in ["", "se/cre", "se/crets", "SE/CRET"] {
        assert!(!is_let_in(&format!("/?token={wrong}"), &format!("Bearer {wrong}")));
    }
    assert!(Token::new("").is_none() && Token::new("two words").is_none());
    assert_eq!(format!("{:?}", Token::new("se/cret").unwrap()), "Token");
}

#[test]
fn any_address_but_loopback_is_refused_without_a_token() {
    for address in ["0.0.0.0:0", "[::]:0", "192.0.2.1:0", "[::ffff:192.0.2.1]:0"] {
        let outcome = Server::bind(address.parse().unwrap(), None);
        assert!(matches!(outcome, Err(BindError::NeedsToken(_))), "{address}");
    }
}

#[test]
fn idle_connections_cannot_keep_a_phone_out() {
    let server = Server::bind("127.0.0.1:0".parse().unwrap(), None).unwrap();
    let connect = || TcpStream::connect(server.address()).unwrap();
    let mut idle: Vec<_> = (0..100).map(|_| connect()).collect();
    let mut phone = connect();
    phone.write_all(b"POST /data HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}").unwrap();
    let post = loop {
        match server.next(Duration::from_secs(60)).unwrap() {
            Ok(post) => break post,
            Err(refusal) => {
                assert_eq!(refusal, Refusal::CutShort, "closed to make room, not timed out")
            }
        }
    };
    assert_eq!(post.body(), b"{}");
    post.answer(Err(Rejection::TooManySessions));
    let answer = io::read_to_string(phone).unwrap();
    assert!(answer.starts_with("HTTP/1.1 499 ") && answer.ends_with("Stop one.\n"), "{answer}");
    assert_eq!(idle[0].read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_refusal_that_the_app_can_meet_has_the_status_that_it_shows() {
    let server = Server::bind("127.0.0.1:0".parse().unwrap(), Token::new("secret")).unwrap();
    for (request, status, says) in [
        ("POST /?token=wrong HTTP/1.1\r\nContent-Length: 0", "499", "right token"),
        ("POST /?token=secret HTTP/1.1\r\nContent-Length: 9999999", "499", "batch period"),
        ("GET /?token=secret HTTP/1.1", "405", "no POST"),
    ] {
        let mut phone = TcpStream::connect(server.address()).unwrap();
        phone.write_all(format!("{request}\r\n\r\n").as_bytes()).unwrap();
        assert!(server.next(Duration::from_secs(60)).unwrap().is_err());
        let answer = io::read_to_string(phone).unwrap();
        assert!(answer[9..].starts_with(status) && answer.contains(says), "{answer}");
    }
}
