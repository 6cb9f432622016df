//! Checks and runs programs given as text.

use diagnostics::{Code, Findings, Source, Sources};
use resverify_shapes::{Ending, Run, Settings};
use smt::{Backend, Budget};

/// The signature of most tests, on one line so that line numbers are easy to count.
pub const LIST: &str = "list { \
    struct cell : (+,sf) ptr(cell) -> (- int, (-,sf) ptr(cell)) -> o. \
    list : (+,sf) ptr(cell) -> o. \
    seg : (+,sf) ptr(cell) -> (+,unsfsf) ptr(cell) -> o. \
    list X o- X = 0; cell X (D, Y), list Y. \
    seg X Y o- X = Y; not (X = Y), cell X (D, Z), seg Z Y. }";

pub fn settings() -> Settings {
    Settings {
        backend: Backend::Linked,
        budget: Budget { rlimit: 4_000_000, deadline: None, stop: Default::default() },
        dump: None,
    }
}

pub fn check(text: &str) -> (Findings, Sources) {
    check_with(text, &settings())
}

pub fn check_with(text: &str, settings: &Settings) -> (Findings, Sources) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.shape", text));
    let work = || match resverify_shapes::compile(&sources, file) {
        Ok(program) => resverify_shapes::verify(&program, &sources, settings),
        Err(errors) => errors.into(),
    };
    (smt::in_fresh_context(parser::limits::STACK_BYTES, work), sources)
}

/// Each line that ends in `// CODE…` has diagnostics of exactly those codes, and no other has any.
#[track_caller]
pub fn expect(text: &str) {
    let (findings, sources) = check(text);
    let marks =
        (1..).zip(text.lines()).filter_map(|(line, it)| Some((line, it.split_once("// ")?.1)));
    let wanted: Vec<_> =
        marks.flat_map(|(line, codes)| codes.split(' ').map(move |it| (line, it))).collect();
    let line = |span| sources.position(span).line;
    let found = findings.diagnostics.iter().map(|it| (it.span.map_or(0, line), it.code.name()));
    assert_eq!(found.collect::<Vec<_>>(), wanted, "{text}\n{:#?}", findings.diagnostics);
}

/// `body` as that of a function over [`LIST`], with a list, an unset list, a pointer and a number.
pub fn function(body: &str) -> String {
    format!("{LIST}\nlist f(list $s, ptr(cell) $p, int $k) {{ list $t;\n{body}\n; return $s }}")
}

/// The lines that `main` prints, and the code of its trap.
pub fn run(text: &str) -> (Vec<String>, Option<Code>) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.shape", text));
    let program = resverify_shapes::compile(&sources, file).expect("a valid program");
    let shortcuts = &|| resverify_shapes::shortcuts(&program, &settings());
    let run = Run { program: &program, entry: None, args: &[], fuel: None, shortcuts };
    let mut output = Vec::new();
    let (ending, _) = run.execute(&mut |line| output.push(line.to_owned())).expect("an entry");
    (output, if let Ending::Trapped(trap) = ending { Some(trap.code) } else { None })
}
