//! `fmt`, `explain`, `completions`, SARIF, `--watch` and the terminal, as a user meets them.

#[path = "../cli_support/mod.rs"]
mod cli_support;
mod explain;
mod fmt;
mod hints;
mod sarif;
#[cfg(target_os = "linux")]
mod terminal;
mod watch;

const GOOD: &str = "fn main(n: int) -> (r: int) {\n  return n;\n}\n";
const BAD: &str = "fn main(n: int) -> (r: int) {\n  return 1 / n;\n}\n";
/// It keeps the solver busy for as long as `--rlimit` lets it.
const ENDLESS: &str = "lemma cubes(a: int, b: int, c: int) requires a > 0 && b > 0
    ensures a * a * a + b * b * b != c * c * c;";
