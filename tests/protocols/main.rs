//! Usage protocols, end to end.

#[path = "../cli_support/mod.rs"]
#[expect(dead_code, reason = "it serves several test programs")]
mod cli_support;
mod commands;
mod pairs;
mod random;

use serde_json::Value as Json;

/// The report on one file.
fn check(text: &str) -> Json {
    let folder = cli_support::Folder::with(&[("a.anf", text)]);
    let report = resverify::check([folder.path("a.anf")], &resverify::Options::new()).to_json();
    serde_json::from_str::<Json>(&report).expect("JSON")["files"][0].take()
}

fn errors(report: &Json) -> Vec<&Json> {
    let all = report["diagnostics"].as_array().expect("diagnostics");
    all.iter().filter(|found| found["severity"] == "error").collect()
}

/// One line, with the class `C`: three effects, and a scoped method `s` with this permit.
fn prelude(permit: &str) -> String {
    format!(
        "extern fn coin() -> (b: bool); extern fn pick() -> (n: int); \
         class C {{ effects a, b, c; field f: bool; fn a() asserts a; fn b() asserts b; \
         fn c() asserts c; scoped fn s() permits [{permit}] {{}} }}\n"
    )
}
