use diagnostics::Code;

use crate::support::*;

/// Programs that grow with `n`: `before`, `open` and `close` `n` times around `middle`, `after`.
const DEEP: [[&str; 5]; 15] = [
    ["fn f() { ", "(", "1", ")", "; }"],
    ["fn f() { ", "if 1 { ", "", "}", " }"],
    ["fn f() { ", "while 1 { ", "", "}", " }"],
    ["fn f() { ", "if 1 {} else ", "{}", "", " }"],
    ["fn f() { ", "1 + ", "1", "", "; }"],
    ["fn f() { ", "!", "true", "", "; }"],
    ["fn f() { ", "true && ", "true", "", "; }"],
    ["fn f() { [", "1, ", "", "", "]; }"],
    ["fn f(c: res) requires {", "c: 1, ", "", "", "} == {} {}"],
    ["axiom a: [1]", "[1..]", "", "", " == [];"],
    ["axiom a: ", "1 < ", "2", "", ";"],
    ["axiom a: ", "true ==> ", "true", "", ";"],
    ["axiom a: ", "forall x: int :: ", "true", "", ";"],
    ["axiom a: ", "if true then true else ", "true", "", ";"],
    ["f :: \\ ", "if 1 then ret () else ", "ret ()", "", " : () -> ()"],
];

fn grown([before, open, middle, close, after]: [&str; 5], n: usize) -> String {
    [before, &open.repeat(n), middle, &close.repeat(n), after].concat()
}

#[test]
fn deep_programs_compile_and_print() {
    on_a_large_stack(|| {
        for shape in DEEP {
            accepted(&grown(shape, if shape[3].is_empty() { 2_000 } else { 1_000 }));
        }
    });
}

#[test]
fn deeper_ones_are_refused() {
    on_a_large_stack(|| {
        for shape in DEEP {
            assert_eq!(errors(&grown(shape, 6_000)), [(1, Code::Limit)], "{shape:?}");
        }
        let spec = |n| format!("spec fn s{n}() -> int = 1 + s{}();\n", n + 1);
        let chain = (0..3_000).map(spec).collect::<String>() + "spec fn s3000() -> int;";
        assert_eq!(only_error(&chain).code, Code::Limit);
    });
}

#[test]
fn long_chains_of_steps_need_no_stack() {
    let steps: String = (0..10_000).map(|n| format!("let (m{}) = id(m{n}) in\n", n + 1)).collect();
    accepted(&format!("f :: \\ {steps} ret (m10000) : (m0: mgr) -> (m: mgr)"));
}

#[test]
fn literals_names_and_types_are_bounded() {
    for (shape, limit) in [
        (["fn f() { ", "9", "", "", "; }"], 10_000),
        (["fn f() { \"", "a", "", "", "\"; }"], 1 << 20),
        (["fn ", "é", "", "", "() {}"], 1_024),
        (["fn f(a: int", "[]", "", "", ") {}"], 32),
        (["fn f(a: int) { ", "let a = [a]; ", "", "", "}"], 32),
    ] {
        accepted(&grown(shape, limit));
        assert_eq!(errors(&grown(shape, limit + 1)), [(1, Code::Limit)], "{shape:?}");
    }
}

#[test]
fn a_fault_deep_inside_is_found_without_backtracking() {
    on_a_large_stack(|| {
        for open in ["forall x: int :: 1 + (", "f(a[", "if true then 1 else -{c: ", "[(1, "] {
            let text = grown(["axiom a: ", open, ";", "", ""], 200);
            assert_eq!(errors(&text), [(1, Code::Syntax)], "{open}");
        }
        assert_eq!(errors(&grown(["fn f() {", "if 1 { ", "", "", ""], 200)), [(1, Code::Syntax)]);
    });
}
