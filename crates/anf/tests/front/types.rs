use diagnostics::Code;
use logic::Sort;
use resverify_anf::Type;

use crate::support::*;

#[test]
fn names_are_known_and_defined_once() {
    pairs(
        Code::Name,
        &[
            "fn f(x: int) {\n let y = «x¦y»; }",
            "fn f() { if true { let x = 1; }\n «1¦x»; }",
            "fn f() { for i in 0..1 {}\n «1¦i»; }",
            "fn f() {\n «f¦g»(); }",
            "fn f(x:\n «int¦nat») {}",
            "fn f() {}\n«fn g¦fn f»() {}",
            "fn f() {}\nspec fn «g¦f»() -> int;",
            "axiom a: true;\naxiom «b¦a»: true;",
            "fn f() {}\nfn «length'¦len»() {}",
            "fn f() {}\nlemma «g¦split»();",
            "fn f() {}\nextern fn «g¦malloc»();",
            "fn f(x: int,\n «y¦x»: int) {}",
            "extern fn f(x: int) ->\n («y¦x»: int);",
            "extern fn f() -> (n: int)\n «ensures¦requires» n > 0;",
            "fn f() -> (n: int) {\n return «1¦n»; }",
            "fn f(_: int, _: int) { let (_, _) = (1, 2);\n «1¦_»; }",
            "fn f() {\n let (a, «b¦a») = (1, 2); }",
            "fn f() { var (a, b) = (1, 2);\n (a, «b¦a») = (b, a); }",
            "axiom a:\n forall x: int, «y¦x»: int :: true;",
            "f :: \\ let () = join { let (x) = id(1) in leave () } in\n ret («1¦x») : () -> (n: int)",
        ],
    );
}

#[test]
fn core_form_does_not_shadow() {
    pairs(Code::Shadowing, &[
        "f :: \\\n let («n¦x») = id(1) in ret (1) : (x: int) -> (n: int)",
        "f :: \\ let (x) = id(1) in\n let («y¦x») = id(1) in ret () : () -> ()",
        "f :: \\ let (_) = id(1) in let (_) = id(1) in\n let (a, «b¦a») = g() in ret () : () -> ()
         extern fn g() -> (a: int, b: int);",
        "f :: \\ let (i) =\n loop («i¦x» = 0) { leave (1) } in ret () : (x: int) -> ()",
        "f :: \\ if 1 then let (y) = id(1) in ret () else\n let («y¦x») = id(1) in ret () : (x: int) -> ()",
    ]);
}

#[test]
fn operators_have_their_types() {
    let cases = [
        "n + «1¦r»",
        "r - «r¦1»",
        "«n¦s» + 1",
        "s ++ «s¦n»",
        "r & «r¦n»",
        "«r¦n» | r",
        "n * «n¦r»",
        "!«true¦n»",
        "-«n¦r»",
        "true && «true¦n»",
        "n == «1¦s»",
        "«r < r¦s < s»",
        "0 <= n < «2¦r»",
        "{«c¦s»: 1}",
        "{c: «1¦c»}",
        "[n, «1¦s»]",
        "«a¦n»[0]",
        "a[«0¦s»]",
        "a[0 := «s¦n»]",
        "a[..«1¦s»]",
        "bagof(«a¦[1]»)",
        "map_fromstr(«a¦[c]»)",
        "len(«a¦r»)",
        "eq(n, «1¦s»)",
        "min(1«, 2¦»)",
        "1 + «(1)¦(1, 2)»",
        "count(r, «c¦s»)",
        "«1¦inf»",
    ];
    for case in cases {
        let head = "fn f(n: int, s: str, c: res, r: res{}, a: str[])";
        pairs(
            Code::Type,
            &[
                &format!("{head} {{\n let x = {case}; }}"),
                &format!("{head}\n requires eq({case}, [][0]) == 1 {{}}"),
            ],
        );
    }
}

#[test]
fn statements_have_their_types() {
    pairs(
        Code::Type,
        &[
            "fn f() {\n let x: int = «1¦true»; }",
            "fn f() { var x = 1;\n x = «2¦true»; }",
            "fn f() { «var¦let» x = 1;\n x = 2; //~\n}",
            "fn f(x: int) { «var x = x;¦»\n x = 2; //~\n}",
            "fn f() { var j = 0; for i in 0..1 {\n «j¦i» = 2; } }",
            "fn f() {\n let (a, b) = «(1, 2)¦1»; }",
            "fn f() {\n if «1¦\"\"» {} }",
            "fn f() {\n while «false¦()» {} }",
            "fn f() {\n for i in 0..«1¦true» {} }",
            "fn f() {\n for x in «[1]¦{}» {} }",
            "fn f() {\n assert «true¦1»; }",
            "fn f() {\n return «f()¦1»; }",
            "fn f() -> (n: int) {\n return« 1¦»; }",
            "fn f() -> (n: int, b: bool) { return (1,\n «true¦1»); }",
            "fn f() -> (u: unit) { return ();\n 1 + «1¦()»; }",
            "fn f(b: bool) -> (n: int) { if b { return 1; } «else { return 2; }¦»\n} //~",
            "fn f(b: bool) -> (n: int) { while «true¦b» { return 1; }\n} //~",
            "fn f(x: int) {\n f(«1¦1, 2»); }",
        ],
    );
}

#[test]
fn core_form_has_its_types() {
    pairs(
        Code::Type,
        &[
            "f :: \\\n ret («1¦true») : () -> (n: int)",
            "f :: \\\n ret («1¦») : () -> (n: int)",
            "f :: \\\n let («x¦») = id(1) in ret () : () -> ()",
            "f :: \\\n let (a: «int[]¦int») = null() in ret () : () -> ()",
            "f :: \\\n if «1¦\"\"» then ret () else ret () : () -> ()",
            "f :: \\\n let (b) = #lt(«1, 2¦true, true») in ret () : () -> ()",
            "f :: \\\n «ret¦leave» () : () -> ()",
            "f :: \\ let (x) = join { if 1 then leave (1) else\n leave («2¦true») } in ret () : () -> ()",
            "f :: \\ let () = loop (i = 0) {\n continue («1¦true») } in ret () : () -> ()",
            "f :: \\ let () = loop () { let () = join {\n «leave¦continue» () } in leave () } in ret () : () -> ()",
        ],
    );
}

#[test]
fn code_and_formulas_keep_to_themselves() {
    pairs(
        Code::Type,
        &[
            "fn f() {\n «assert¦» true ==> true; }",
            "fn f() {\n «assert¦» true <==> true; }",
            "fn f() {\n «assert¦» forall x: int :: true; }",
            "fn f() {\n «assert¦let x =» if true then true else false; }",
            "spec fn s() -> bool; fn f() {\n «assert¦» s(); }",
            "extern fn g() -> (b: bool); fn f() {\n «¦assert» g(); }",
            "fn f() {\n «¦assert» request({}) == {}; }",
            "lemma l(); fn f() {\n «f¦l»(); }",
            "spec fn s(n: int) -> int =\n «n¦true»;",
            "spec fn t() -> int;\nspec fn s() -> int = «t¦s»();",
            "spec fn s() -> int = t(); //~\nspec fn t() -> int = «1¦s()»;",
            "«use infinity;¦»\naxiom a: 0 < inf; //~",
        ],
    );
}

#[test]
fn managers_are_opaque() {
    pairs(
        Code::Type,
        &[
            "fn f(m: mgr) {\n «assert¦» size(m) > 0; consume(m); }",
            "fn f(m: mgr) {\n «assert¦» m == m; consume(m); }",
            "fn f(m: mgr) {\n «assert¦» [m] != []; consume(m); }",
            "fn f(m: mgr) {\n «assert¦» eq(m, m) == 1; consume(m); }",
            "fn f() {\n consume(«id(init())¦{}»); }",
            "fn f(a:\n «res{}¦mgr»[]) {}",
            "fn f(a:\n «res¦int»{}) {}",
            "extern fn f(m:\n «res{}¦mgr»);",
            "f :: \\ ... : () ->\n (m: «res{}¦mgr»)",
            "spec fn f(m:\n «res{}¦mgr») -> int;",
            "axiom a: forall m:\n «res{}¦mgr» :: true;",
        ],
    );
}

#[test]
fn empty_arrays_take_their_type_from_later_use() {
    for (later, element) in [
        ("", Sort::Int),
        ("a = a[0 := \"s\"];", Sort::Str),
        ("assert a == [true];", Sort::Bool),
        ("bagof(a);", Sort::Res),
        ("bagof(a); a[0] ++ \"\";", Sort::Str),
        ("let x = a[0] + a[1]; size(x);", Sort::Bag),
        ("let b = [a]; b[0][0][0] == ();", Sort::array_of(Sort::Unit)),
    ] {
        let program = accepted(&format!("fn f() {{ var a = []; {later} }}"));
        assert_eq!(
            program.functions[0].locals[0].ty,
            Type::Data(Sort::array_of(element)),
            "{later}"
        );
    }
    pairs(
        Code::Type,
        &[
            "fn f() { var a = null(); a = [1];\n a = [«2¦true»]; }",
            "fn f() { var a = [];\n a = «a¦[a]»; }",
            "fn f() { let a = [];\n a[0] + a[0]; //~\n a == [«1¦true»]; }",
        ],
    );
}

#[test]
fn each_fault_is_reported_once_on_its_item() {
    let text = "fn f(m: mgr) { let x = nope(m); x + 1; x[0]; nope(); y; y; }
        fn g(m: mgr) { size(m); }
        fn h(m: mgr) {}";
    let errors = try_compile(text).unwrap_err();
    let found: Vec<_> = errors.iter().map(|(_, e)| (e.item.as_deref().unwrap(), e.code)).collect();
    assert_eq!(
        found,
        [("f", Code::Name), ("f", Code::Name), ("g", Code::Type), ("h", Code::Linearity)]
    );
}

#[test]
fn near_misses_are_suggested() {
    for (text, meant) in [
        ("fn f(users: int) { user; }", "users"),
        ("fn f() { consume(assertempty(init())); }", "assertEmpty"),
        ("fn deliver() { delvier(); }", "deliver"),
        ("fn f(x: Int) {}", "int"),
    ] {
        assert_eq!(only_error(text).hint, Some(format!("did you mean `{meant}`?")));
    }
}
