//! Amounts of time, as people say them.

/// `seconds` in the one or two units that suit it.
pub(crate) fn duration(seconds: f64) -> String {
    const UNITS: [(f64, &str); 4] = [(86_400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s")];
    if seconds > 0.0 && seconds < 0.00095 {
        return format!("{:.1} ms", seconds * 1e3);
    }
    if seconds < 0.9995 {
        return format!("{:.0} ms", seconds * 1e3);
    }
    if seconds < 120.0 {
        return format!("{seconds:.1} s");
    }
    let index = UNITS.iter().position(|(size, _)| seconds >= 2.0 * size).unwrap_or(2);
    let ((large, large_name), (small, small_name)) = (UNITS[index], UNITS[index + 1]);
    let rounded = (seconds / small).round() * small;
    match ((rounded / large).floor(), rounded % large / small) {
        (whole, 0.0) => format!("{whole} {large_name}"),
        (whole, rest) => format!("{whole} {large_name} {rest} {small_name}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn picks_units_that_suit() {
        let said = [0.0312, 2.44, 113.0, 599.7, 34_200.0, 86_400.0, 400.0 * 86_400.0 + 3600.0]
            .map(duration);
        assert_eq!(
            said,
            ["31 ms", "2.4 s", "113.0 s", "10 min", "9 h 30 min", "24 h", "400 days 1 h"]
        );
    }
}
