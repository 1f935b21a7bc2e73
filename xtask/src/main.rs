//! Development tasks: set up, build, test and measure Instep.

fn main() {}
