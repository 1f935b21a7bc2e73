//! Shows how far training has come.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use instep_console::terminal::{BARS, complain, printable};

/// A bar over this many `epochs`. Where no bar can be drawn, as in a cluster's log, a line stands in.
pub(crate) fn epochs_bar(name: &str, epochs: usize) -> ProgressBar {
    let name = printable(name);
    if !std::io::stderr().is_terminal() {
        complain(&format!("Training {name}: up to {epochs} epochs in all.\n"));
    }
    let style =
        ProgressStyle::with_template("Training {msg} {bar:30} epoch {pos} of {len}, {eta} left");
    let bar =
        ProgressBar::new(epochs as u64).with_finish(ProgressFinish::AndClear).with_message(name);
    let bar = BARS.add(bar.with_style(style.expect("the template is a constant")));
    bar.tick();
    bar
}
