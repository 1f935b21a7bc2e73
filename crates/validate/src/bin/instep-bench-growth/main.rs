//! Times how solving the clocks grows with recordings, days and devices, for `cargo xtask bench`.

mod wear;

use clap::{Parser, ValueEnum};
use cpu_time::ProcessTime;
use instep_model::{Basis, Span};
use instep_sync::{Settings, Track, solve};

use crate::wear::{DAY_S, Files, People, Wear, first_midnight};

/// Solves small and large simulated studies on one thread, and prints a table of their CPU times.
#[derive(Debug, Parser)]
struct Arguments {
    /// The length of a day. The day that is cut into recordings is 30 times as long
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(5..=90))]
    minutes: u16,
    /// Only these rows
    #[arg(long, value_delimiter = ',')]
    rows: Vec<Growth>,
    /// Only the devices that match, or only those that do not
    #[arg(long)]
    people: Option<People>,
    /// Log the candidates that the solver weighed
    #[arg(long)]
    weighed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Growth {
    /// One day as 1 and as 300 recordings a device
    Recordings,
    /// 7 and 70 days, with a recording a day
    Daily,
    /// 7 and 70 days, with one recording a device
    Nonstop,
    /// 7 and 70 days, with one recording of the ankle and a recording a day of the others
    Mixed,
    /// 8 and 32 devices on one day
    Devices,
}

fn main() -> anyhow::Result<()> {
    let Arguments { minutes, rows, people, weighed } = Arguments::parse();
    if weighed {
        let log = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG);
        log.with_writer(std::io::stderr).with_ansi(false).with_target(false).without_time().init();
    }
    let rows = if rows.is_empty() { Growth::value_variants() } else { &rows };
    let minutes = f64::from(minutes);
    // Threads that wait for work use CPU time too.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    println!("| Study | Worn by | Small | Large | Times as long | Placed |");
    println!("|---|---|--:|--:|--:|--:|");
    for people in people.map_or(People::value_variants().to_vec(), |people| vec![people]) {
        let mut weeks = None;
        for &row in rows {
            let (name, small, large) = match row {
                Growth::Recordings => {
                    let wear = Wear::simulate(people, 4, 1, 30.0 * minutes)?;
                    let [small, large] = [1, 300].map(|n| wear.tracks(4, 1, |_| Files::PerDay(n)));
                    ("1 and 300 recordings a device", small, large)
                }
                Growth::Devices => {
                    let wear = Wear::simulate(people, 32, 1, 2.0 * minutes)?;
                    let [small, large] = [8, 32].map(|n| wear.tracks(n, 1, |_| Files::PerDay(1)));
                    ("8 and 32 devices", small, large)
                }
                Growth::Daily | Growth::Nonstop | Growth::Mixed => {
                    let wear = match &weeks {
                        Some(wear) => wear,
                        None => weeks.insert(Wear::simulate(people, 4, 70, minutes)?),
                    };
                    let (name, nonstop) = match row {
                        Growth::Daily => ("7 and 70 days, daily recordings", 0..0),
                        Growth::Mixed => ("7 and 70 days, the ankle nonstop", 2..3),
                        _ => ("7 and 70 days, all nonstop", 0..4),
                    };
                    let files = |device| match nonstop.contains(&device) {
                        true => Files::Nonstop,
                        false => Files::PerDay(1),
                    };
                    (name, wear.tracks(4, 7, files), wear.tracks(4, 70, files))
                }
            };
            let [small, large] = [small, large].map(|of| one_thread.install(|| measure(&of)));
            println!(
                "| {name} | {} | {:.2} s | {:.2} s | {:.1} | {:.0}% |",
                if people == People::One { "one person" } else { "strangers" },
                small.cpu_s,
                large.cpu_s,
                large.cpu_s / small.cpu_s,
                100.0 * large.placed
            );
            let has_erred = people == People::Strangers && small.placed + large.placed > 0.0;
            anyhow::ensure!(!has_erred, "Devices of different people were tied together.");
        }
    }
    Ok(())
}

struct Measured {
    cpu_s: f64,
    /// The share of the recordings beside each day's reference that are tied to it. It shows that
    /// no speed comes from giving up.
    placed: f64,
}

/// Solves the clocks, and then each day's bounds and verdicts, as a run does.
fn measure(tracks: &[Track]) -> Measured {
    let started = ProcessTime::now();
    let solution = solve(tracks, &Settings::default());
    let spans: Vec<_> = solution.alignments.iter().map(|of| of.map.common_span()).collect();
    let (mut placed, mut all) = (0, 0);
    for number in 0.. {
        let midnight = first_midnight().plus_seconds(f64::from(number) * DAY_S);
        let day = Span::new(midnight, midnight.plus_seconds(DAY_S));
        let present: Vec<usize> =
            (0..tracks.len()).filter(|&index| spans[index].intersection(day).is_some()).collect();
        if present.is_empty() {
            break;
        }
        for alignment in solution.day(&present, day).alignments {
            all += u32::from(alignment.basis != Basis::Reference);
            placed += u32::from(!matches!(alignment.basis, Basis::Reference | Basis::Stated));
        }
    }
    let cpu_s = started.elapsed().as_secs_f64();
    Measured { cpu_s, placed: f64::from(placed) / f64::from(all.max(1)) }
}
