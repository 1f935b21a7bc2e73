//! The stage as a program, which an installed Instep can run.

fn main() -> std::process::ExitCode {
    instep_results::serve(example_rust_stage::PLUGIN)
}
