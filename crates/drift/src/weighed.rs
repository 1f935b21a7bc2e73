//! The log of the candidates that the solver weighed, which `-vv` shows.

/// Logs one candidate as `weighed WHAT: kept, since WHY`, or `dropped`, with its figures to three
/// decimals. Nothing is evaluated unless the log is on.
#[doc(hidden)]
#[macro_export]
macro_rules! weighed {
    ($what:literal, $verdict:expr $(, $name:ident = $figure:expr)* $(,)?) => {
        if ::tracing::enabled!(::tracing::Level::DEBUG) {
            let (is_kept, why): (bool, &str) = $verdict;
            let fate = if is_kept { "kept" } else { "dropped" };
            ::tracing::debug!(
                $($name = (f64::from($figure) * 1e3).round() / 1e3,)*
                "weighed {}: {fate}, since {why}",
                $what
            );
        }
    };
}
