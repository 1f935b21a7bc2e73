//! Times the simulator on one thread: `cargo run --release -p instep-simulate --example simulate_speed`.

use std::error::Error;
use std::time::Instant;

use instep_simulate::{Day, Scenario, write_study};

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let week = Scenario::new("P01", 1).days(7, Day::lasting_hours(14.0));
    let day = [Scenario::new("P01", 1).day(Day::lasting_hours(2.0))];
    time("the plan and truth of seven 14 h days", || Ok(week.simulate()?.truth()))?;
    time("a 2 h day in memory", || Ok(day[0].simulate()?.captures()))?;
    time("a 2 h day in files", || Ok(write_study(tempfile::tempdir()?.path(), &day)?))
}

fn time<T>(what: &str, work: impl Fn() -> Result<T, Box<dyn Error>>) -> Result<(), Box<dyn Error>> {
    let mut best_s = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        std::hint::black_box(work()?);
        best_s = best_s.min(start.elapsed().as_secs_f64());
    }
    println!("{best_s:7.3} s  {what} (best of 3)");
    Ok(())
}
