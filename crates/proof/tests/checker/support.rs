//! Programs and certificates from short texts.

use anf::Program;
use diagnostics::{Source, Sources};
use proof::Fault;

pub const UNPROVED: Fault = Fault::Expected("a proof of this obligation's function");

pub fn compile(text: &str) -> Program {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{errors:#?}"))
}

/// Checks the header followed by `lines`, which `;` may separate. A refusal comes with its line.
pub fn check(program: &str, lines: &str) -> Result<(), (String, Fault)> {
    let lines = lines.split([';', '\n']).map(str::trim).filter(|line| !line.is_empty());
    let lines: Vec<_> = [proof::HEADER].into_iter().chain(lines).collect();
    let (program, text) = (compile(program), lines.join("\n"));
    let worker = std::thread::Builder::new().stack_size(256 << 20);
    let checked = worker.spawn(move || proof::check(&program, text.as_bytes()).map(drop));
    let line = |number: usize| lines.get(number - 1).unwrap_or(&"").to_string();
    let checked = checked.expect("a thread").join().expect("no panic");
    checked.map_err(|refusal| (line(refusal.line), refusal.fault))
}

#[track_caller]
pub fn refused(program: &str, lines: &str, fault: Fault) {
    assert_eq!(check(program, lines).map_err(|(_, fault)| fault), Err(fault), "{lines:.300}");
}
