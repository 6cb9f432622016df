//! Programs that differ in one place, of which one keeps its protocols and the other does not.

use crate::{check, errors, prelude};

/// `program` holds one `«good¦bad»`, and `$` for `let o = new C(); scope o.s()`. The good one
/// verifies. The bad one has errors, whose code and backing are as `expected`; the first is on
/// the line with `//~` if there is one.
#[track_caller]
fn pair(permit: &str, expected: &str, program: &str) {
    let program = prelude(permit) + &program.replace('$', "let o = new C(); scope o.s()");
    let [before, good, bad, after] = program.split(['«', '¦', '»']).collect::<Vec<_>>()[..]
    else {
        panic!("no choice in {program}")
    };
    let report = check(&[before, good, after].concat());
    assert_eq!(report["verdict"], "verified", "{program}\n{report}");

    let text = [before, bad, after].concat();
    let report = check(&text);
    let errors = errors(&report);
    assert!(!errors.is_empty(), "{program}");
    for error in &errors {
        let backing = match error["counterexample"]["confirmed"].as_bool() {
            Some(true) => " confirmed",
            Some(false) => " unconfirmed",
            None => "",
        };
        let code = error["code"].as_str().expect("a code");
        assert_eq!(format!("{code}{backing}"), expected, "{program}\n{report}");
    }
    if let Some(at) = text.lines().position(|line| line.contains("//~")) {
        assert_eq!(errors[0]["line"], at + 1, "{program}\n{report}");
    }
}

#[track_caller]
fn broken(permit: &str, program: &str) {
    pair(permit, "protocol confirmed", program);
}

#[test]
fn flags_keep_branches_in_step() {
    let both = "(a b)?";
    broken(both, "fn main() { let v = coin(); $ { if v { o.a(); } if «v¦!v» { o.b(); } } }");
    broken(both, "fn main(n: int) { $ { if n > 5 { o.a(); } if n >= «6¦5» { o.b(); } } }");
    broken(
        both,
        "fn main(s: str, t: str) { $ { if s == t { o.a(); } if s ++ \"y\" == «t¦s» ++ \"y\" { o.b(); } } }",
    );
    broken(
        both,
        "fn main() { var k = 0; $ { if pick() > 512 { o.a(); k = «1¦0»; } if k { o.b(); } } }",
    );
    broken(
        both,
        "fn main(x: bool, y: bool) { $ { if x && y { o.a(); } if !(!y «||¦&&» !x) { o.b(); } } }",
    );
    broken(
        both,
        "fn main(p: C?) { $ { if p != null { o.a(); } if p == null { «¦o.b();» } else { o.b(); } } }",
    );
    broken(
        both,
        "fn big(n: int) -> (r: bool) { return n > «9¦8»; }
         fn main(n: int) { $ { if big(n) { o.a(); } if 10 <= n { o.b(); } } }",
    );
    broken(
        both,
        "fn begin(o: C) -> (did: bool) { let n = pick(); if n > 0 { o.a(); } return n >= «1¦0»; }
         fn main() { $ { if begin(o) { o.b(); } } }",
    );
    broken(
        both,
        "fn half(o: C, go: bool, first: bool) { if go { if first { o.a(); } else { o.b(); } } }
         fn main(n: int) { $ { half(o, n % 2 == 0, true); half(o, n % «2¦3» == 0, false); } }",
    );
}

#[test]
fn flags_are_followed_round_loops() {
    let turns = "(a b)*";
    broken(
        turns,
        "fn main() { var open = false; $ {
            while coin() { if open { o.b(); } else { o.a(); } open = !open; }
            if «open¦!open» { o.b(); } } }",
    );
    broken(
        "(a b c)*",
        "fn main() { var state = 0; $ { while state != 0 || coin() {
            if state == 0 { o.a(); } else if state == 1 { o.b(); } else { o.c(); }
            state = (state + 1) % «3¦4»; } } }",
    );
    broken(
        turns,
        "fn main() { var last = false; $ { while true {
            let now = coin(); if last { o.b(); } if now { o.a(); } last = «now¦coin()»; } } }",
    );
    broken(
        turns,
        "fn main() { var last = 0; $ { while true {
            let now = pick(); if last >= «4¦3» { o.b(); } if now > 3 { o.a(); } last = now; } } }",
    );
    broken(
        "a+",
        "fn main() { var n = 0; $ { while coin() { o.a(); n = n + 1; } if n == «0¦1» { o.a(); } } }",
    );
    broken("a", "fn main() { var go = true; $ { while go { «¦go = coin();» } } }");
}

#[test]
fn constant_bounds_are_counted() {
    broken("a{3}", "fn main() { $ { for i in 0..«3¦4» { o.a(); } } }");
    broken("a{700}", "fn main() { $ { for i in 0..«700¦699» { o.a(); } } }");
    broken(
        "(a b{4}){3}",
        "fn main() { $ { for i in 0..3 { o.a(); for j in «0¦i»..4 { o.b(); } } } }",
    );
    broken("a{2}", "fn main() { $ { for x in [1, 2«¦, 3»] { o.a(); } } }");
    broken(
        "a b* c",
        "fn main() { $ { for i in 0..100000 { if i == «0¦1» { o.a(); } else if i < 99999 { o.b(); } else { o.c(); } } } }",
    );
    broken(
        "a b c",
        "fn main() { $ { var k = 0; while k < 90 { if k == 7 { o.a(); } if k * 2 == 80 { o.b(); } k = k + «1¦2»; } o.c(); } }",
    );
    broken(
        "a{5} b{5}",
        "fn nest(o: C, n: int) { if n > 0 { o.a(); nest(o, n - 1); o.b(); } }
         fn main() { $ { nest(o, «5¦6»); } }",
    );
}

#[test]
fn clauses_rule_branches_out() {
    broken("a+", "fn main(n: int) requires n > «0¦-1» { $ { for i in 0..n { o.a(); } } }");
    broken(
        "a+",
        "fn main(xs: str[]) { if len(xs) == «0¦1» { return; } $ { for x in xs { o.a(); } } }",
    );
    broken(
        "a",
        "extern fn roll() -> (n: int) ensures 1 <= n <= «6¦7»;
         fn main() { $ { if roll() < 7 { o.a(); } } }",
    );
    broken(
        "(a+ b+)?",
        "fn main(n: int) { $ { for i in 0..n { o.a(); } for i in «0¦1»..n { o.b(); } } }",
    );
    broken(
        "a b?",
        "fn main(r: res{}) { $ { o.a(); let denied = request(r); if «!(denied <= r)¦denied != {}» { o.c(); } } }",
    );
}

#[test]
fn recursion_and_inheritance_combine() {
    let tree = "class N { fn walk(o: C) { o.a(); if coin() { this.walk(o); } o.b(); } }";
    broken(
        "a+ b+",
        &format!(
            "{tree} class L extends N {{ fn walk(o: C) {{ o.a(); «¦o.c();» o.b(); }} }}
             fn main(n: N) {{ $ {{ n.walk(o); }} }}"
        ),
    );
    broken(
        "(a b)* a?",
        "fn ping(o: C) { o.a(); if coin() { pong(o); } }
         fn pong(o: C) { o.b(); if coin() { «ping¦pong»(o); } }
         fn main() { $ { ping(o); } }",
    );
    broken(
        "a* b",
        "fn swap(x: C, y: C) { x.a(); y.a(); if coin() { swap(y, x); «¦y.c();» } }
         fn main() { let p = new C(); $ { scope p.s() { swap(o, p); p.b(); } o.b(); } }",
    );
    broken("a b", "fn spin() { spin(); } fn rest() {} fn main() { $ { o.a(); «spin¦rest»(); } }");
    broken(
        "a",
        "class D extends C { scoped fn s() permits [a+] {} }
         fn main() { let o: «D¦C» = new D(); scope o.s() { o.a(); o.a(); } }",
    );
    broken(
        "a*",
        "class D extends C { effects d; fn d() asserts d; fn go() { this.a(); } }
         class E extends D { fn go() { this.«a¦d»(); } }
         fn main(o: D) { scope o.s() { o.go(); } }",
    );
    pair(
        "a",
        "protocol unconfirmed",
        "class D extends C { fn go() { this.a(); } } class E extends D { fn go() { this.a(); «¦this.a();» } }
         fn main() { let o = new D(); scope o.s() { o.go(); } }",
    );
}

#[test]
fn a_return_ends_each_scope_around_it() {
    broken(
        "a b",
        "fn main(n: int) -> (r: int) { let p = new C(); $ { o.a(); scope p.s() { p.a();
            while coin() { if n > 0 { p.b(); «o.b();¦» return 1; } } //~
            p.b(); } o.b(); } return 0; }",
    );
    broken(
        "a b",
        "fn last(o: C) -> (r: int) { o.b(); return 1; }
        fn main() -> (r: int) { $ { o.a(); «¦o.b();» return last(o); } }",
    );
    broken(
        "a",
        "fn main() { let o = new C(); while coin() { scope o.s() { if «true¦coin()» { o.a(); } } } }",
    );
}

#[test]
fn emits_is_all_that_callers_know() {
    pair(
        "a b",
        "protocol unconfirmed",
        "fn f(o: C) emits o: [a b«¦?»] { o.a(); o.b(); }
        fn main() { $ { f(o); } }",
    );
    broken(
        "a*",
        "fn f(o: C, n: int) «requires n > 0¦» emits o: [a] { if n > 0 { o.a(); } }
        fn main() { $ { f(o, 1); } }",
    );
    broken("a*", "pub fn f(o: C) emits o: [a* b] { while true { o.«a¦b»(); } }");
    broken(
        "a*",
        "pub fn f(o: C) emits o: [«a+ b+¦a b | a a b b»] { o.a(); if coin() { f(o); } o.b(); }",
    );
    pair(
        "a*",
        "no-scope confirmed",
        "fn f(o: C) emits o: [] {} fn main() { $ { «f(o); }¦} f(o);» }",
    );
    pair("a*", "nested-scope confirmed", "pub fn f(o: C) «¦emits o: [a*]» { scope o.s() {} }");
    pair(
        "a*",
        "override confirmed",
        "class D extends C { fn go() emits this: [a b?] { this.a(); } }
         class E extends D { fn go() { this.a(); this.«b¦a»(); } }",
    );
}

#[test]
fn scopes_follow_values_and_calls() {
    pair(
        "a*",
        "nested-scope confirmed",
        "fn bump(o: C, held: bool) { if held { o.a(); } else { scope o.s() { o.a(); } } }
         fn main() { $ { bump(o, «true¦false»); } bump(o, false); }",
    );
    pair(
        "a*",
        "no-scope confirmed",
        "fn bump(o: C, held: bool) { if held { o.a(); } else { scope o.s() { o.a(); } } }
         fn main() { bump(new C(), «false¦true»); }",
    );
    pair(
        "a*",
        "nested-scope confirmed",
        "fn f(o: C) { scope o.s() { if coin() { f(«new C()¦o»); } } } fn main() { f(new C()); }",
    );
    pair("a*", "no-scope confirmed", "class D extends C { «¦pub» fn go() { this.a(); } }");
    pair(
        "a*",
        "no-scope confirmed",
        "fn f(o: C) requires true { o.a(); } pub fn g(o: C) «emits o: [a]¦» { f(o); }",
    );
    pair("a*", "no-scope confirmed", "fn main(p: C) { $ { «o¦p».a(); } }");
    broken("a", "class D { fn unused() { $ { «o.a();¦» } } }");
    broken(
        "a",
        "class D { scoped fn t() { finally { $ { «o.a();¦» } } } } fn main() { scope new D().t() {} }",
    );
}

#[test]
fn keys_pass_through_copies_and_nothing_else() {
    let untracked = |program| pair("a*", "untracked", program);
    untracked("fn same(o: C) -> (r: C) { return o; } fn main() { $ { «o¦same(o)».a(); } }");
    untracked("fn main() { $ { var p = o; p.a(); «¦p = o;» } }");
    untracked(
        "fn f(o: C) { o.a(); } class H { field o: C?; }
        fn main(h: H) { $ { let p: C? = «o¦h.o»; if p != null { f(p); } } }",
    );
    untracked("class D extends C { new() { «¦scope this.s() {}» } }");
    untracked("class D extends C { fn twice() «¦asserts a» { this.a(); } }");
    untracked("class D extends C { scoped fn t() permits [a] { enter { «¦this.a();» } } }");
    untracked("class D { scoped fn t(o: C) { finally { «¦o.a();» } } }");
    untracked("class D { new(o: C) «¦emits o: []» {} }");
    pair(
        "a*",
        "aliasing",
        "class D extends C { fn both(o: C) { this.a(); «¦o.a();» } }
        fn main() { let d = new D(); let up: C = d; scope d.s() { d.both(up); } }",
    );
    pair(
        "a*",
        "aliasing",
        "fn inner(x: C, y: C) { x.a(); scope y.s() {} }
        fn outer(x: C) { inner(x, «new C()¦x»); } fn main() { $ { outer(o); } }",
    );
    broken(
        "a b",
        "class D extends C { fn end() { let me = this; let (x, y) = (me, 1); x.b(); } }
        fn main() { let d = new D(); let o: C = d; scope o.s() { o.a(); d.end(); «¦d.end();» } }",
    );
}

#[test]
fn a_field_is_unknown_each_time() {
    pair(
        "(a b)?",
        "undecided",
        "fn main() { $ { let v = o.f; if v { o.a(); } if «v¦o.f» { o.b(); } } }",
    );
    broken(
        "(a b)?",
        "fn main() { $ { o.f = true; let v = o.f; if v { o.a(); } o.f = false; if «v¦o.f» { o.b(); } } }",
    );
}

#[test]
fn values_are_checked_in_classes_too() {
    let share = "class D { fn share(n: int) -> (r: int) { return 1; } }
        class E extends D { fn share(n: int) -> (r: int) { return 10 / n; } }";
    pair("", "division confirmed", &format!("{share} fn main(d: D) {{ d.share(«1¦0»); }}"));
    pair(
        "",
        "division confirmed",
        &format!("{share} fn main() {{ let d: D = new «D¦E»(); d.share(0); }}"),
    );
    pair("", "division confirmed", "class D { new(n: int) «requires n > 0¦» { let x = 1 / n; } }");
    pair(
        "",
        "division confirmed",
        "class D { pub fn m(n: int) {} } class E extends D { fn m(n: int) { let x = 1 / «1¦n»; } }
        fn main() { new E().m(1); }",
    );
    pair(
        "",
        "precondition confirmed",
        "class D { scoped fn t(n: int) requires n > 0 {} } fn main() { scope new D().t(«1¦0») {} }",
    );
    pair(
        "",
        "assertion confirmed",
        "fn main(p: C, q: C?) { let o = new C(); assert o != p && p != q && «p¦q» != null; }",
    );
    pair(
        "",
        "assertion unconfirmed",
        "fn main() { let o = new C(); o.f = true; let v = o.f; assert «v || !v¦v»; }",
    );
    pair(
        "a*",
        "resource confirmed",
        "class D extends C { fn send(m: mgr) -> (rest: mgr) { let one = {fromstr(\"sms\"): 1};
            let (rest, part) = split(m, one); consume(assertAtLeast(part, one)); this.a(); return rest; } }
         fn main(m: mgr) requires count(m, fromstr(\"sms\")) >= «2¦1» {
            let d = new D(); scope d.s() { consume(d.send(d.send(m))); } }",
    );
}

#[test]
fn only_the_sets_that_the_question_needs_are_built() {
    let (permit, any) = ("(a|b)* a (a|b){20}", "if coin() { o.a(); } else { o.b(); }");
    let twenty = any.repeat(20);
    broken(
        permit,
        &format!("fn main() {{ $ {{ while coin() {{ {any} }} o.«a¦b»(); {twenty} }} }}"),
    );
    broken(
        permit,
        &format!(
            "fn main() {{ $ {{ while coin() {{ {any} }} o.a(); for i in 0..«20¦19» {{ {any} }} }} }}"
        ),
    );
    broken(
        permit,
        &format!(
            "fn one(o: C) {{ {any} }} fn noise(o: C) {{ if coin() {{ one(o); noise(o); }} }}
             fn main() {{ $ {{ noise(o); o.a(); for i in 0..«20¦21» {{ one(o); }} }} }}"
        ),
    );
    broken(
        permit,
        &format!(
            "fn f(o: C) emits o: [(a|b)*] {{}} fn main() {{ $ {{ f(o); o.a(); {twenty} «¦o.c();» }} }}"
        ),
    );
}

#[test]
fn tests_that_decide_nothing_are_not_remembered() {
    let each = |text: &str| (0..30).map(|n| text.replace('#', &n.to_string())).collect::<String>();
    let (flags, idle, late) =
        (each("x#: bool, "), each("if x# { let y = 1; }"), each("if x# { o.c(); }"));
    broken(
        "(a b)? c*",
        &format!(
            "fn main({flags} v: bool) {{ $ {{ if v {{ o.a(); }} {idle} if «v¦x7» {{ o.b(); }} {late} }} }}"
        ),
    );
}

#[test]
fn counters_are_bounded_by_tests_and_by_each_other() {
    broken("a{0,40}", "fn main(n: int) requires n <= «40¦41» { $ { for i in 0..n { o.a(); } } }");
    broken(
        "(a b)*",
        "fn main() { $ { var i = «0¦1»; while true { if i % 2 == 0 { o.a(); } else { o.b(); } i = i + 1; } } }",
    );
    broken(
        "(a b)?",
        "fn main(n: int) { var (x, y) = (n, «n¦0»); while coin() { x = x + 1; y = y + 1; }
            $ { if x > 0 { o.a(); } if y > 0 { o.b(); } } }",
    );
}

#[test]
fn many_calls_that_test_one_argument_do_not_split_their_caller() {
    let half = |n| {
        format!(
            "fn f{n}(o: C, n: int) {{ if n > {n} {{ o.a(); }} if n >= {n} + 1 {{ o.b(); }} }}\n"
        )
    };
    let functions: String = (0..60).map(half).collect();
    let calls: String = (0..60).map(|n| format!("f{n}(o, n); ")).collect();
    broken("(a b)*", &format!("{functions} fn main(n: int) {{ $ {{ {calls} «¦o.b();» }} }}"));
}

#[test]
fn a_long_chain_of_calls_is_summarised() {
    let chain: String =
        (0..40).map(|n| format!("fn f{}(o: C) {{ f{n}(o); f{n}(o); }}\n", n + 1)).collect();
    broken(
        "(a a)*",
        &format!("fn f0(o: C) {{ o.«a¦b»(); }} {chain} fn main() {{ $ {{ f40(o); }} }}"),
    );
}

#[test]
fn a_test_of_multisets_agrees_with_itself() {
    broken(
        "(a b)?",
        "fn main(x: res{}, y: res{}) { $ { if x <= y { o.a(); } if «x <= y¦y <= x» { o.b(); } } }",
    );
    broken(
        "a?",
        "fn main(c: res, n: int, quota: res{}) requires n >= 0 && {c: n} <= quota && size(quota) <= «1¦2» {
            $ { for i in 0..n { o.a(); } } }",
    );
}

#[test]
fn a_branch_that_sets_only_a_multiset_may_still_decide_a_test() {
    broken(
        "()",
        "extern fn take(c: res, q: res{}) -> (n: int) ensures n >= 0 && {c: n} <= q;
         fn main(c: res, k: int) requires k > «5¦0» {
            var q = {}; if k < 3 { q = {c: 1}; }
            let n = take(c, q); $ { if n > 0 { o.a(); } } }",
    );
}
