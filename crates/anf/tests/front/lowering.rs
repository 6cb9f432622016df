use resverify_anf::*;

use crate::support::*;

/// Checks that a body in block form is the given one in core form.
#[track_caller]
fn lowers(signature: &str, block: &str, core: &str) {
    let hosts = "extern fn g(x: int) -> (y: int); extern fn two() -> (a: int, b: int);";
    let block = accepted(&format!("{hosts} fn f{signature} {{ {block} }}"));
    let core = accepted(&format!("{hosts} f :: \\ {core} : {signature}"));
    assert_eq!(outline(&block), outline(&core), "{}", print(&block));
}

#[test]
fn operands_are_evaluated_left_to_right() {
    lowers(
        "() -> (b: bool)",
        "return g(1) > g(-2) - 3 * 4;",
        "let (a) = g(1) in let (b) = g(-2) in let (c) = mul(3, 4) in let (d) = sub(b, c) in
         let (e) = #lt(d, a) in ret (e)",
    );
    lowers(
        "(c: res) -> (a: res{}[])",
        "return [{c: 1, c: 2} - {}][0..];",
        "let (e) = null() in let (x) = single(c, 1) in let (y) = single(c, 2) in
         let (s) = sum(x, y) in let (z) = empty() in let (d) = #diff(s, z) in
         let (w) = write(e, 0, d) in let (n) = length(w) in let (r) = subarray(w, 0, n) in ret (r)",
    );
}

#[test]
fn connectives_and_chains_stop_early() {
    lowers(
        "(p: bool) -> (b: bool)",
        "return p || 0 <= g(1) != g(2);",
        "let (r) = join { if p then leave (true) else
           let (x) = g(1) in let (a) = #le(0, x) in
           let (c) = join {
             if a then let (y) = g(2) in let (e) = #eq(x, y) in let (n) = #not(e) in leave (n)
             else leave (false) } in
           leave (c) } in ret (r)",
    );
}

#[test]
fn a_returned_call_is_a_tail_call() {
    lowers("() -> (p: int, q: int)", "return two();", "let (a, b) = two() in ret (a, b)");
}

#[test]
fn a_join_binds_what_its_branches_assign() {
    lowers(
        "(p: bool) -> (n: int)",
        "var (x, y) = two(); if p { x = y; var y = 1; y = 2; } else if y { return 0; } return x;",
        "let (x, y) = two() in
         let (x') = join {
           if p then let (a) = id(y) in let (b) = id(1) in let (c) = id(2) in leave (a)
           else if y then ret (0) else leave (x) } in ret (x')",
    );
}

#[test]
fn an_assignment_of_several_is_simultaneous() {
    lowers(
        "() -> (p: int, q: int)",
        "var (x, y) = two(); (x, y) = (y, x); return (x, y);",
        "let (x, y) = two() in let (a) = id(y) in let (b) = id(x) in ret (a, b)",
    );
}

#[test]
fn loops_carry_what_they_assign() {
    lowers(
        "() -> (r: int)",
        "var n = g(0); for i in 1..n invariant n > i { n = g(i); } return n;",
        "let (n) = g(0) in
         let (r) = loop (i = 1, k = n) implied 1 <= i <= max(1, n) invariant k > i {
           let (t) = #lt(i, n) in
           if t then let (v) = g(i) in let (j) = add(i, 1) in continue (j, v) else leave (k)
         } in ret (r)",
    );
    lowers(
        "(a: int[]) -> ()",
        "for x in a { g(x); }",
        "let (n) = length(a) in
         let () = loop (i = 0) implied 0 <= i <= max(0, n) {
           let (t) = #lt(i, n) in
           if t then let (x) = read(a, i) in let (_) = g(x) in let (j) = add(i, 1) in continue (j)
           else leave ()
         } in ret ()",
    );
    lowers("() -> (n: int)", "while true {}", "let (r: int) = loop () { continue () } in ret (r)");
}

#[test]
fn a_loop_knows_its_places_and_names() {
    let text = "fn f(a: int, b: int) { let a = 1; var c = b; for i in 0..a + 1 invariant true { c = i; } }";
    let program = accepted(text);
    let function = &program.functions[0];
    let Some(Statement { kind: StatementKind::Loop(whole), span }) =
        function.code().unwrap().statements.last()
    else {
        panic!("no loop")
    };
    let names = |vars: &[_]| {
        vars.iter().flat_map(|&var| function.local(var).name.clone()).collect::<String>()
    };
    assert_eq!(
        [names(&whole.params), names(&whole.binds), names(&whole.visible)],
        ["ic", "c", "baic"]
    );
    assert_eq!(&text[span.range()], "for i in 0..a + 1");
    assert!(text[..whole.clause_site.unwrap().start].ends_with("invariant true"));
    assert!(text[..function.clause_site.start].ends_with("b: int)"));
}

#[test]
fn only_written_branches_have_a_start() {
    fn starts<'t>(block: &Block, text: &'t str, found: &mut Vec<&'t str>) {
        found.extend(block.start.map(|span| &text[span.range()]));
        for statement in &block.statements {
            if let StatementKind::Join { body, .. } = &statement.kind {
                starts(body, text, found);
            }
        }
        if let ExitKind::If { then, otherwise, .. } = &block.exit.kind {
            [then, otherwise].into_iter().for_each(|branch| starts(branch, text, found));
        }
    }
    let text = "fn f(p: bool) { if p && p { 1; } else if p {} return; 2; 3; }";
    let mut found = Vec::new();
    starts(accepted(text).functions[0].code().unwrap(), text, &mut found);
    assert_eq!(found, ["if p && p", "1", "if p", "2"]);
}
