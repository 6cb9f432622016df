use diagnostics::{Findings, Source, Sources};
use resverify_shylock::Settings;

/// Line 1 of every program here.
pub const DECLARATIONS: &str = "globals g, h; locals x, y; fields f, e;\n";

pub fn check(text: &str, settings: &Settings) -> (Sources, Findings) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.shy", text));
    let work = || resverify_shylock::check(&sources, file, settings, &|_| {}, &|| false).findings;
    // The binary and the library give the checker a stack of this size.
    let worker = std::thread::Builder::new().stack_size(parser::limits::STACK_BYTES);
    let findings = std::thread::scope(|scope| {
        worker.spawn_scoped(scope, work).expect("a thread").join().expect("no panic")
    });
    (sources, findings)
}

/// Each diagnostic as `code@line`, or else `verified`.
pub fn outcome(text: &str, settings: &Settings) -> String {
    let (sources, findings) = check(text, settings);
    let found = findings
        .diagnostics
        .iter()
        .map(|it| format!("{}@{}", it.code, it.span.map_or(0, |span| sources.position(span).line)));
    found.reduce(|all, next| all + " " + &next).unwrap_or_else(|| findings.verdict().to_string())
}

/// The outcome for `procedures` on line 2 and a property on line 3.
pub fn judge(procedures: &str, formula: &str, bound: Option<usize>) -> String {
    let text = format!("{DECLARATIONS}{procedures}\nproperty p: {formula};");
    outcome(&text, &Settings { bound, ..Settings::default() })
}

#[track_caller]
pub fn pair(procedures: &str, holds: &str, fails: &str) {
    assert_eq!(judge(procedures, holds, None), "verified", "{holds}");
    assert_eq!(judge(procedures, fails, None), "temporal@3", "{fails}");
}

/// Asserts that `g` is nil up to position `step`, and not there.
#[track_caller]
pub fn sets_g_at(step: usize, procedures: &str) {
    let at = |position| "X ".repeat(position) + "!{!g}";
    pair(procedures, &at(step), &at(step - 1));
}
