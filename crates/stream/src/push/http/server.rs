//! Accepts connections, each on a thread of its own and for one request.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use super::{Refusal, SHOWN_ON_PHONE, Token, read_post};
use crate::Rejection;

/// Beyond this many the oldest is closed, so that idle connections cannot keep a phone out.
const MOST_CONNECTIONS: usize = 32;

/// For the whole of a request, however steadily it trickles.
pub(super) const TIME_LIMIT: Duration = Duration::from_secs(10);

/// A client that is still sending only sees its refusal if the rest is read, for up to this long.
const LINGER: Duration = Duration::from_secs(2);

/// Listens for as long as the program runs.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    arrivals: Receiver<Result<Post, Refusal>>,
}

/// A request that was let in. Its client waits for the answer.
#[derive(Debug)]
pub struct Post {
    body: Vec<u8>,
    answer: SyncSender<Result<(), Rejection>>,
}

/// Why a [`Server`] did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BindError {
    /// Other machines could reach the address, and there is no token.
    #[error("{0} can be reached from other machines, so it needs a token.")]
    NeedsToken(SocketAddr),
    /// The system refused.
    #[error("Cannot listen on {0}: {1}.")]
    Io(SocketAddr, io::Error),
}

impl Server {
    /// Starts to listen. Any address but a loopback one needs a `token`.
    pub fn bind(address: SocketAddr, token: Option<Token>) -> Result<Self, BindError> {
        if token.is_none() && !address.ip().to_canonical().is_loopback() {
            return Err(BindError::NeedsToken(address));
        }
        let failed = |error| BindError::Io(address, error);
        let listener = TcpListener::bind(address).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        let (sender, arrivals) = mpsc::sync_channel(0);
        thread::Builder::new().spawn(move || accept(&listener, token, &sender)).map_err(failed)?;
        Ok(Self { address, arrivals })
    }

    /// Where it listens, with the port that the system chose if it was given 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The next request or refusal, if one comes within `wait`.
    pub fn next(&self, wait: Duration) -> Option<Result<Post, Refusal>> {
        self.arrivals.recv_timeout(wait).ok()
    }
}

impl Post {
    /// What was posted.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// Tells the client whether its message was taken.
    pub fn answer(self, outcome: Result<(), Rejection>) {
        _ = self.answer.send(outcome);
    }
}

type Arrivals = SyncSender<Result<Post, Refusal>>;

fn accept(listener: &TcpListener, token: Option<Token>, arrivals: &Arrivals) {
    let mut open: VecDeque<Weak<TcpStream>> = VecDeque::new();
    loop {
        open.retain(|socket| socket.strong_count() > 0);
        // Threads whose connection was closed may still wait for the stream. The system queues the
        // new connections meanwhile, as it does when no more files can be opened.
        let has_room = open.len() < 2 * MOST_CONNECTIONS;
        let Some((socket, _)) = has_room.then(|| listener.accept().ok()).flatten() else {
            thread::sleep(Duration::from_millis(10));
            continue;
        };
        open.retain(|socket| socket.strong_count() > 0);
        let surplus = (open.len() + 1).saturating_sub(MOST_CONNECTIONS);
        for oldest in open.iter().take(surplus).filter_map(Weak::upgrade) {
            _ = oldest.shutdown(Shutdown::Both);
        }
        let (socket, token, arrivals) = (Arc::new(socket), token.clone(), arrivals.clone());
        open.push_back(Arc::downgrade(&socket));
        _ = thread::Builder::new().spawn(move || serve(&socket, token.as_ref(), &arrivals));
    }
}

fn serve(socket: &TcpStream, token: Option<&Token>, arrivals: &Arrivals) {
    let (answer, answered) = mpsc::sync_channel(1);
    let read = read_post(Timed { socket, deadline: Instant::now() + TIME_LIMIT }, token);
    let refusal = read.as_ref().err().copied();
    _ = arrivals.send(read.map(|body| Post { body, answer }));
    let (status, text) = match refusal.map_or_else(|| Ok(answered.recv()), Err) {
        Ok(Ok(Ok(()))) => ("200 OK", "success".to_owned()),
        Ok(Ok(Err(rejection))) => (SHOWN_ON_PHONE, rejection.to_string()),
        Ok(Err(_)) => (SHOWN_ON_PHONE, "The stream has ended.".to_owned()),
        Err(refusal) => (refusal.status(), refusal.to_string()),
    };
    let hint = match refusal {
        Some(Refusal::NoToken) => "WWW-Authenticate: Bearer\r\n",
        Some(Refusal::NotPost) => "Allow: POST\r\n",
        _ => "",
    };
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: {}\r\n\
         X-Content-Type-Options: nosniff\r\n{hint}Connection: close\r\n\r\n{text}\n",
        text.len() + 1
    );
    let mut connection = Timed { socket, deadline: Instant::now() + LINGER };
    _ = connection.write_all(response.as_bytes());
    _ = socket.shutdown(Shutdown::Write);
    _ = io::copy(&mut connection, &mut io::sink());
}

/// A connection on which nothing waits beyond one deadline.
struct Timed<'a> {
    socket: &'a TcpStream,
    deadline: Instant,
}

impl Timed<'_> {
    fn time_left(&self) -> io::Result<Option<Duration>> {
        match self.deadline.saturating_duration_since(Instant::now()) {
            Duration::ZERO => Err(io::ErrorKind::TimedOut.into()),
            left => Ok(Some(left)),
        }
    }
}

impl Read for Timed<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.socket.set_read_timeout(self.time_left()?)?;
        self.socket.read(bytes)
    }
}

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.socket.set_write_timeout(self.time_left()?)?;
        self.socket.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
