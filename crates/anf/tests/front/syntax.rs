use diagnostics::Code;

use crate::support::*;

#[test]
fn text_is_read_strictly() {
    pairs(
        Code::Syntax,
        &[
            "fn f() {\n let s = «\"a\"¦\"a»;\n}",
            "fn f() {\n let s = \"«\\u{e9}\\x41\\t¦\\q»\";\n}",
            "fn f() {\n let s = \"«\\u{d7ff}¦\\u{d800}»\";\n}",
            "fn f() {\n let n = «1_000¦1.5»;\n}",
            "fn f() {\n let n = «007¦0x7»;\n}",
            "fn f() {}\n/* a /* b */ «*/¦»",
            "fn f() {\n let «größe¦$size» = 1;\n}",
            "fn f() {\n let «loop¦while» = 1;\n}",
            "\u{feff}fn f() {\r\n let «हिन्दी'¦'a» = 1;\r\n}",
            "fn f() {\n let «λόγος¦λ» = 1;\n}",
        ],
    );
}

#[test]
fn the_grammar_is_enforced() {
    pairs(
        Code::Syntax,
        &[
            "fn f() {\n let x = 1«;¦»\n let y = 2;\n}",
            "fn f(x: int) {\n if x «==¦=» 1 { return; } else { return; }\n}",
            "fn f(a: int[]) {\n for x in «0..1¦a» invariant true {}\n}",
            "fn f() {\n let x = «1¦1 +»;\n}",
            "fn f() {\n let x = [1, 2«,¦,,»];\n}",
            "fn f() {\n let r = {fromstr(\"a\"): 1«}¦»;\n}\nfn g() {}",
            "fn f() -> «(n: int)¦int» { return 1; }",
            "fn f() {\n if true { «}¦»\n} //~",
            "use «infinity¦eternity»;",
            "«fn¦fun» f() {}",
            "f :: \\\n let (x) = add(«1¦mul(1, 2)», 1) in\n ret () : () -> ()",
            "f :: \\\n let (x) = id(1) «in¦»\n ret () : () -> ()",
            "f :: \\\n let «(x)¦x» = id(1) in ret () : () -> ()",
            "f :: λret\n («1¦1 + 1») : () -> (n: int)",
            "f :: \\ let (b) = #not(true) in ret () : () -> ()\nfn g() { «!¦#not»(true); }",
        ],
    );
}

#[test]
fn look_alike_forms_are_told_apart() {
    accepted("fn f(x: int, m: res{}) requires m == {} { if x {} while x invariant m == {} {} }");
    accepted("fn f(a: int[], n: int) { for i in 0..n {} for x in a[0..n][..1][1..] {}; }");
    accepted("f :: \\ ret () : (g: bool) -> () requires g g :: \\ ... : () -> () pub fn h() {}");
    accepted(
        "fn loop() {} f :: \\ let () = loop() in let () = loop () { leave () } in ret () : () -> ()",
    );
    accepted(
        "fn leave(implied: int, continue: int, join: int) { for i in 0..1 invariant implied > 0 {} }",
    );
}

#[test]
fn every_spelling_means_the_same() {
    let ascii =
        "use infinity; f :: \\ ret () : (m': res{}, n'': int) -> () requires forall x: int ::
        exists y: int :: x == y && x != y || x != inf && !(x <= y) ==> x >= n'' <==> true || false
        ensures m' + {} <= m' & m' && m' | m' >= m'";
    let unicode = "use infinity; f :: λ ret () : (m′: res{}, n’': int) → () requires ∀ x: int ::
        ∃ y: int :: x ≈ y ∧ x ≠ y ∨ x ≉ ∞ ∧ ¬(x ≤ y) ⇒ x ≥ n′′ ⇔ ⊤ ∨ ⊥
        ensures m' ⊎ ∅ ⊆ m’ ∩ m′ ∧ m' ∪ m' ⊇ m'";
    assert_eq!(outline(&accepted(ascii)), outline(&accepted(unicode)));
}

#[test]
fn one_run_reports_several_errors() {
    let text = "fn f() {
          let x = ;
          if x { x = (1; }
          let y = 2
        }
        fn g( {}
        h :: \\ let (a) = f(g(1)) in
               let (b) = in
               ret () : () -> ()
        axiom a true;";
    assert_eq!(errors(text), [2, 3, 4, 6, 7, 8, 10].map(|line| (line, Code::Syntax)));
}

#[test]
fn messages_say_what_was_expected_and_how_to_mend_it() {
    for (text, message, hint) in [
        ("fn f() { let x = 1 }", "expected `;`, found `}`", "add `;`"),
        ("fn f(x: int) { if x = 1 {} }", "found `=`", "`==`"),
        ("fn f() { var x = 1; x += 1; }", "expected an expression, found `=`", "x = x + 1"),
        ("fn f() { let mut x = 1; }", "found `x`", "`var`"),
        ("fn f(new: int) {}", "expected a name or `)`, found `new`", "reserved"),
        ("fn f(a: int[]) { a[0] = 1; }", "found `=`", "a[i := v]"),
        ("fn f();", "found `;`", "extern fn"),
        ("fn f() requires true => true {}", "found `=`", "==>"),
        ("fn f() { while true { break; } }", "unknown variable `break`", "no `break`"),
        ("f :: \\ let (x) = id(id(1)) in ret () : () -> ()", "found `(`", "bind the value"),
    ] {
        let error = only_error(text);
        assert!(error.message.ends_with(message), "{error:?}");
        assert!(error.hint.as_ref().is_some_and(|found| found.contains(hint)), "{error:?}");
    }
}

#[test]
fn an_import_names_a_file() {
    let error = only_error("import quota;");
    assert!(
        error.code == Code::Syntax && error.hint.iter().any(|it| it.contains("quota.anf")),
        "{error:?}"
    );
}
