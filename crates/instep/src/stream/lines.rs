//! Standard input as a source.

use std::io::{self, ErrorKind, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Instant;

use instep_console::terminal::complain;
use instep_model::Finding;
use instep_stream::{CueReason, Listener, Setup, TextInput, TextOptions};

use super::output::Output;
use super::stop::Stop;
use super::{TICK, nothing_watched};

pub(super) fn read(options: TextOptions, setup: &Setup, output: &mut Output) -> anyhow::Result<()> {
    if io::stdin().is_terminal() {
        complain(
            "Reading samples from the keyboard. Pipe them in, or see --replay and --listen.\n",
        );
    }
    let (stop, arrivals) = (Stop::on_signals()?, read_on_a_thread());
    let mut input = TextInput::new(setup, options);
    // How many rows the stages have had and since when, unless the source has stalled since.
    let mut progress = (0, None);
    let reason = loop {
        if stop.is_asked() || output.is_closed() {
            break CueReason::Interrupted;
        }
        match arrivals.recv_timeout(TICK) {
            Ok(Ok(bytes)) => input.feed(&bytes, Instant::now(), output),
            Ok(Err(error)) => {
                let message = format!("Standard input cannot be read: {error}.");
                output.problem(Finding::error("unreadable", message));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break CueReason::EndOfInput,
        }
        if input.is_hopeless() {
            break CueReason::EndOfInput;
        }
        input.tick(Instant::now(), output);
        let max_wait_s = input.stall_limit_s().unwrap_or(setup.settings().max_wait_s);
        let is_overdue = |since: &mut Instant| since.elapsed().as_secs_f64() >= max_wait_s;
        if input.rows() != progress.0 {
            progress = (input.rows(), Some(Instant::now()));
        } else if progress.1.take_if(is_overdue).is_some() {
            let message = format!("No usable sample has come for {max_wait_s:.0} s.");
            output.problem(Finding::warning("stall", message));
            input.stall(output);
        }
    };
    input.finish(reason, Instant::now(), output);
    if input.rows() == 0 && reason == CueReason::EndOfInput {
        output.problem(nothing_watched());
    }
    Ok(())
}

/// A read cannot be given a time limit on every system, and a silent source must be noticed.
fn read_on_a_thread() -> Receiver<io::Result<Vec<u8>>> {
    let (sender, arrivals) = mpsc::sync_channel(2);
    thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let arrival = match io::stdin().read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                read => read.map(|length| buffer[..length].to_vec()),
            };
            let is_last = arrival.is_err();
            if sender.send(arrival).is_err() || is_last {
                return;
            }
        }
    });
    arrivals
}
