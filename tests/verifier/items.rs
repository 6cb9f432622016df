//! A fault can end the examination of a function. What was not examined is not `verified`.

use crate::cli_support::Folder;

#[track_caller]
fn is_unknown(item: &str, text: &str, flags: &str) {
    let (_, report) = Folder::with(&[("a.anf", text)]).json(&format!("resverify a.anf {flags}"));
    let items = report["files"][0]["items"].as_array().expect("items");
    let found = items.iter().find(|each| each["name"] == item).expect("the item");
    assert_eq!(found["verdict"], "unknown", "{report:#}");
}

#[test]
fn a_helper_beside_a_fault_that_a_run_shows() {
    let helper = "fn helper(x: int) { assert x != 123456789 * 7; }";
    for padding in [0, 200] {
        let padding = "assert 10 / (x * x + 1) < 11;".repeat(padding);
        let main =
            format!("fn main(x: int, y: int) {{ helper(x * 7 + 14); {padding} assert y > 0; }}");
        is_unknown("helper", &format!("{helper}{main}"), "");
    }
}

#[test]
fn the_caller_of_a_function_that_breaks_its_bound() {
    let breach = |test: String| format!("if {test} {{ free(malloc()); helper(x, 0); }}");
    let rare = (0..9).map(|n| breach(format!("y * 7 + 14 == 7 * 12345678{n}"))).collect();
    for breaches in [breach("y > 0".into()), rare] {
        let helper = format!("fn helper(x: int, y: int) heap <= 0 {{ {breaches} assert x != 5; }}");
        is_unknown("main", &format!("{helper} fn main() {{ helper(5, 0); }}"), "");
    }
}

#[test]
fn a_helper_in_a_scope_after_the_time_limit() {
    let text = "class F { effects a; fn a() asserts a; scoped fn s() permits [] { } }
                fn helper(f: F) { f.a(); }
                fn main() { let f = new F(); scope f.s() { helper(f); } }";
    is_unknown("helper", text, "--timeout 0.000000001");
}
