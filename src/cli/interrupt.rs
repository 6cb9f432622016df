//! Ctrl-C, and other requests to end.

use std::io::{self, Write};
use std::thread;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, exit};

use super::progress;

/// The program still dies of the signal, as shells expect, but leaves no solver, no temporary
/// file and no progress bar behind.
pub fn end_tidily() {
    let wait = |mut signals: Signals| {
        let Some(signal) = signals.forever().next() else { return };
        let _no_solvers = smt::halt_solvers();
        let _no_writes = diagnostics::pause_writes();
        // Held to the end, so that the bar is not drawn again.
        let mut terminal = progress::is_on().then(|| io::stderr().lock());
        _ = terminal.as_mut().map(|terminal| terminal.write_all(b"\r\x1b[J"));
        _ = emulate_default_handler(signal);
    };
    _ = Signals::new([SIGINT, SIGTERM]).map(|signals| thread::spawn(move || wait(signals)));
}

/// An ordinary exit would take Z3's static data from under a thread that still uses it.
pub fn exit_at_once(code: u8) -> ! {
    let _no_solvers = smt::halt_solvers();
    let _no_writes = diagnostics::pause_writes();
    exit(code.into())
}
