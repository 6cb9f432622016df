//! The syntax and the types of heap cells.

use diagnostics::Code;

use crate::support::{accepted, pairs};

#[test]
fn every_form_prints_and_reads_back() {
    accepted(
        "fn f(p: ptr, n: int) -> (q: ptr) heap <= n + 1 heap <= 9 ensures live == 0 && q != null {
            var head = null;
            for i in 0..n invariant live == i && (head == null <==> i == 0) {
                let cell = malloc();
                *cell = head;
                head = cell;
                const *p { const **p { if *p == null { return head; } **p = nullptr(); } }
            }
            assert live >= 0;
            store(p, load(p));
            const *head { while true { free(*head); } }
        }",
    );
}

#[test]
fn pointers_are_only_compared_and_followed() {
    pairs(
        Code::Type,
        &[
            "fn f(p: ptr) { let x = p «==¦<=» null; }",
            "fn f(p: ptr) { let x = p == «p¦0»; }",
            "fn f(p: ptr) { let x = «p¦[p]»; }",
            "fn f(p: «ptr¦ptr[]») {}",
            "fn f(p: «ptr¦ptr?») {}",
            "fn f(p: ptr) { *p = «null¦1»; }",
            "fn f(p: ptr) { *p «= null¦== p = true»; }",
            "fn f(p: «ptr¦int») { const *p {} }",
            "fn f(p: ptr) { if «p != null¦p» {} }",
            "class C {} fn f(p: ptr, c: C) { let x = c == «c¦p»; }",
            "fn f(p: ptr) requires «p¦*p» != null {}",
            "fn f(p: ptr) requires «p¦malloc()» != null {}",
            "spec fn g(p: «int¦ptr») -> int;",
        ],
    );
}

#[test]
fn live_and_heap_belong_to_the_clauses_of_code() {
    pairs(
        Code::Type,
        &[
            "fn f() «ensures¦requires» live == 0 {}",
            "fn f() { «assert live == 0¦let x = live»; }",
            "fn f() heap <= «1¦live» {}",
            "fn f() heap <= «1¦true» {}",
            "extern fn f() «¦heap <= 1»;",
            "extern fn f() ensures «0¦live» == 0;",
            "lemma f() ensures «0¦live» == 0;",
        ],
    );
}

#[test]
fn core_form_ends_each_const_block() {
    let function = |body| format!("f :: \\ let () = #const(p) in {body} : (p: ptr, q: ptr) -> ()");
    let cases = [
        "«let () = #endconst(p) in¦» ret ()",
        "«¦let () = #endconst(q) in» let () = #endconst(p) in ret ()",
        "let () = loop () { «¦let () = #endconst(p) in» continue () } in let () = #endconst(p) in ret ()",
        "let () = join { let () = #const(q) in «let () = #endconst(q) in¦» leave () } in let () = #endconst(p) in ret ()",
    ];
    cases.into_iter().for_each(|body| pairs(Code::Type, &[&function(body)]));
}
