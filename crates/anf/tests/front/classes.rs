//! The syntax, names and types of classes, and the rules of overriding.

use diagnostics::Code;
use resverify_anf::CallGraph;

use crate::support::{accepted, errors, pairs};

const BASE: &str = "class B { effects a, b; field n: int; private field secret: int; \
    fn a() asserts a; fn b() asserts b; private fn hide(); fn plain() {} \
    fn both(other: B) emits this: [a b?] { this.a(); } \
    fn half(x: int) -> (y: int) requires x > 0 ensures y < x heap <= 1 { return x / 2; } \
    scoped fn open() permits [a b*] {} } ";

/// As `pairs`, with the class `B` before each case.
#[track_caller]
fn with_base(code: Code, cases: &[&str]) {
    cases.iter().for_each(|case| pairs(code, &[&format!("{BASE}\n{case}")]));
}

#[test]
fn every_form_prints_and_reads_back() {
    let derived = "
        class D extends B {
            effects c,;
            field next: D?;
            private new(n: int) requires n > 0 { this.n = n; this.next = null; }
            fn both(o: B) { this.a(); }
            pub fn copy() -> (d: D) { return new D(1); }
            scoped fn open() permits [(a | c)+ · b{0,} () (a b){2}? c{1,3} | a b*] { finally { this.plain(); } }
            scoped fn with(x: int) requires x > 0 { enter { this.next = this; } }
        }
        class E { new() {} } class F extends E {} class G extends F { new(x: str) {} }
        fn f(d: D, maybe: B?) -> (r: B?) {
            var any: B? = null;
            let (up: B, g, f) = (d, new G(\"x\"), new F());
            scope up.open() {
                while maybe != null && maybe.half(2) == 1 {
                    any = d;
                    scope d.copy().with(d.n) { if any == up { return any; } maybe.both(d); }
                }
            }
            if maybe == null { return null; }
            scope maybe.open() { while true {} }
        }";
    accepted(&format!("{BASE}{derived}"));
}

#[test]
fn members_have_types() {
    with_base(
        Code::Type,
        &[
            "fn f(x: «B¦B?») { x.plain(); }",
            "fn f(x: B?) { if x «!=¦==» null { x.plain(); } }",
            "fn f(x: B?) { if x == null { «return;¦» } x.plain(); }",
            "fn f(x: B?) { let y = x != null «&&¦||» x.n > 0; }",
            "fn f(x: B?) { if !(x == null) { x.n = 1; } «¦x.n = 2;» }",
            "fn f(y: B?) { «let¦var» x = y; if x != null { x.plain(); } }",
            "fn f() { let x: «B?¦B» = null; }",
            "class D extends B {} fn f(x: «D¦B») { let y: D = x; }",
            "fn f(x: B) { x.n = «1¦true»; }",
            "fn f(x: B) { «scope x.open() {}¦x.open();» }",
            "fn f(x: B) { scope x.«open¦plain»() {} }",
            "fn f(x: B) requires «x != null¦x.n > 0» {}",
            "fn f() { let x = new B(«¦1»); }",
            "class C { field x: «B?¦B»; }",
            "class C { field x: «str¦res»; }",
            "class C { field x: «res{}¦mgr»; }",
            "class C { new(«¦x: int») {} } class D extends C {}",
            "class C extends «B¦C» {}",
            "class C { scoped fn s(m: «int¦mgr») {} }",
            "fn f(x: «B¦int») emits x: [] {}",
            "fn f(x: B) emits x: [a] «¦emits x: [b]» {}",
            "fn f(x: B) emits x: [a{«1¦3»,2}] {}",
            "extern fn f(x: B) emits x: [a«*¦»];",
            "fn f() «¦asserts a» {}",
        ],
    );
}

#[test]
fn a_cycle_of_bases_is_the_only_fault_of_the_classes_below_it() {
    let (below, cycle) = ("class A extends B {}\n", "class B extends B {}\n");
    assert_eq!(errors(&[below, cycle].concat()), [(2, Code::Type)]);
    assert_eq!(errors(&[cycle, below].concat()), [(1, Code::Type)]);
}

#[test]
fn members_have_names() {
    with_base(
        Code::Name,
        &[
            "fn f(x: B) { x.«plain¦plane»(); }",
            "fn f(x: B) { let y = x.«n¦m»; }",
            "fn f() { new «B¦C»(); }",
            "fn f(x: B) { «x¦this».plain(); }",
            "fn f(x: B) emits x: [«a¦c»] {}",
            "fn f(x: B) emits «x¦y»: [a] {}",
            "class C «extends B¦» { fn c() asserts a; }",
            "class C { fn m() {} fn «n¦m»() {} }",
            "class C extends B { field «secret¦n»: str; }",
            "class «C¦int» {}",
        ],
    );
}

#[test]
fn private_members_stay_in_their_class() {
    with_base(
        Code::Private,
        &[
            "fn f(x: B) { x.«plain¦hide»(); }",
            "class D extends B { fn m() { this.«n¦secret» = 1; } }",
            "class C { «¦private» new() {} } fn f() { new C(); }",
        ],
    );
}

#[test]
fn an_override_keeps_its_promises() {
    let cases = [
        "fn plain(«¦x: int») {}",
        "«¦private» fn plain() {}",
        "fn plain() «¦requires 1 > 2» {}",
        "fn a() asserts «a¦b»;",
        "fn a() «asserts a¦»;",
        "«scoped fn open() permits [a b*]¦fn open()» {}",
        "fn half(z: int) -> (w: int) ensures z > w heap <= 1 requires z > «0¦1» { return 0; }",
        "fn half(x: int) -> (y: int) requires x > 0 «ensures y < x¦» heap <= 1 { return 0; }",
        "fn half(x: int) -> (y: int) requires x > 0 ensures y < x heap <= «1¦2» { return 0; }",
        "scoped fn open() permits [«(a | b)*¦a b b*»] {}",
        "scoped fn open() permits [«a? b*¦a b?»] {}",
        "fn both(o: B) emits this: [«a b¦a b b»] { this.a(); this.b(); }",
        "fn both(o: B) { this.a(); o.«plain¦a»(); }",
        "fn both(o: B)« { this.a(); }¦;»",
        "fn plain() { scope «new B()¦this».open() {} }",
    ];
    for case in cases {
        with_base(Code::Override, &[&format!("class D extends B {{ {case} }}")]);
    }
}

#[test]
fn a_protocol_has_a_largest_size() {
    with_base(
        Code::Limit,
        &[
            "fn f(x: B) emits x: [(a{200}){«200¦300»}] {}",
            "fn f(x: B) emits x: [(){«9¦99999999999999999999999»}] {}",
        ],
    );
}

#[test]
fn inclusion_builds_only_the_sets_that_it_needs() {
    let class = |name, permit| format!("class {name} {{ scoped fn s() permits [{permit}] {{}} }}");
    let base = class("C extends B", "(a|b)* a (a|b){40}");
    accepted(&[BASE, &base, &class("D extends C", "(b|a)* a (b|a){40} b*")].concat());
}

#[test]
fn a_call_reaches_the_overrides_below_its_receiver() {
    let program = accepted(
        "class A { fn m() {} pub fn p() {} fn unused() {} }
         class B extends A { fn p() {} } class C extends B { fn m() {} } class D extends A { fn m() {} }
         fn f(b: B) { b.m(); }",
    );
    let calls = CallGraph::new(&program);
    let name = |id| program[id].name.as_str();
    let callees = calls.callees(program.find("f").expect("f")).iter().copied();
    assert_eq!(callees.map(name).collect::<Vec<_>>(), ["A.m", "C.m"]);
    let entries = program.function_ids().filter(|&id| calls.is_entry(id));
    assert_eq!(entries.map(name).collect::<Vec<_>>(), ["A.p", "B.p", "f"]);
}
