//! Sensor Logger's HTTP push as a source.

use std::env;
use std::fs::File;
use std::io::Read;
use std::net::SocketAddr;
use std::path::Path;
use std::time::Instant;

use instep_console::terminal::complain;
use instep_console::usage::Usage;
use instep_model::Finding;
use instep_stream::http::{BindError, Server, Token};
use instep_stream::{CueReason, Listener, Phones, Setup};

use super::output::Output;
use super::stop::Stop;
use super::{TICK, TOKEN_VARIABLE};

/// A shorter one could be guessed over a network. A longer one is the wrong file.
const TOKEN_LENGTHS: std::ops::RangeInclusive<usize> = 8..=1024;

/// Runs until it is told to stop.
pub(super) fn serve(
    address: SocketAddr,
    token_file: Option<&Path>,
    device: &str,
    setup: &Setup,
    output: &mut Output,
) -> anyhow::Result<()> {
    let (token, stop) = (token(token_file)?, Stop::on_signals()?);
    let query = if token.is_some() { "?token=…" } else { "" };
    let server = Server::bind(address, token).map_err(|error| match error {
        BindError::NeedsToken(_) => {
            Usage::new(format!("{error} Give one with --token-file, or in {TOKEN_VARIABLE}."))
        }
        _ => {
            Usage::new(format!("{error} Give --listen a free port, or an address of this machine."))
        }
    })?;
    complain(&format!("Listening on http://{}/data{query}\n", server.address()));

    let mut phones = Phones::new(setup, device);
    while !stop.is_asked() && !output.is_closed() {
        let refusal = server.next(TICK).and_then(|arrival| match arrival {
            Ok(post) => {
                let outcome = phones.take(post.body(), Instant::now(), output);
                post.answer(outcome.clone());
                outcome.err().map(|rejection| ("bad_message", rejection.to_string()))
            }
            Err(refusal) => Some(("refused_request", refusal.to_string())),
        });
        if let Some((code, why)) = refusal {
            output.problem(Finding::warning(code, format!("A request was refused. {why}")));
        }
        phones.tick(Instant::now(), output);
    }
    phones.finish(CueReason::Interrupted, output);
    Ok(())
}

fn token(file: Option<&Path>) -> Result<Option<Token>, Usage> {
    let (mut bytes, most) = (Vec::new(), *TOKEN_LENGTHS.end());
    let place = match (file, env::var_os(TOKEN_VARIABLE)) {
        (None, None) => return Ok(None),
        (None, Some(text)) => {
            bytes = text.into_encoded_bytes();
            TOKEN_VARIABLE.to_owned()
        }
        (Some(path), _) => {
            let read = |file: File| file.take(2 * most as u64).read_to_end(&mut bytes);
            File::open(path).and_then(read).map_err(|error| {
                Usage::new(format!("{} cannot be read: {error}.", path.display()))
            })?;
            path.display().to_string()
        }
    };
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}').trim();
    let token = Token::new(text).filter(|_| TOKEN_LENGTHS.contains(&text.len()));
    token.map(Some).ok_or_else(|| {
        Usage::new(format!(
            "{place} holds no token. Write {} to {most} characters of ASCII, with no space.",
            TOKEN_LENGTHS.start()
        ))
    })
}
