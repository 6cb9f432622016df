//! The commands around the verifier, the terminal and the manual, as a user meets them.

#[path = "../cli_support/mod.rs"]
mod cli_support;
mod explain;
mod fmt;
mod hints;
mod infer;
mod manual;
mod rust;
mod sarif;
#[cfg(target_os = "linux")]
mod terminal;
mod watch;

const GOOD: &str = "fn main(n: int) -> (r: int) {\n  return n;\n}\n";
const BAD: &str = "fn main(n: int) -> (r: int) {\n  return 1 / n;\n}\n";
/// A `.shy` program with millions of states.
const ENDLESS: &str = "globals a, b; locals x; fields next, other;
main :: x := new; (x.next := a + x.other := a + x.other := b); (a := x + b := x); main
property no_ring: G {next*.nil};";
