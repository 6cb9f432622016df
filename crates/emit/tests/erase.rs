//! What erasure removes, and what it keeps.

use anf::{CallGraph, Program, Type};
use diagnostics::{Source, Sources};
use logic::{Bag, Int, Value};
use resverify_emit::erase;
use runtime::{Machine, Options, Outcome, Script};

fn compile(text: &str) -> Program {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"))
}

fn erased_text(text: &str) -> String {
    let printed = anf::print(&erase(&compile(text)));
    compile(&printed);
    printed
}

#[track_caller]
fn assert_words(text: &str, present: &[&str], absent: &[&str]) {
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    present.iter().for_each(|word| assert!(words.contains(word), "no `{word}` in\n{text}"));
    absent.iter().for_each(|word| assert!(!words.contains(word), "`{word}` in\n{text}"));
}

const CAMPAIGN: &str = "
    lemma trivial(n: int) ensures n == n;
    extern fn deliver(user: int) -> (sent: bool);
    fn spend(m: mgr, c: res, times: int) -> (rest: mgr, cost: int) requires times >= 0 {
        let (rest, part) = split(m, {c: times});
        consume(assertAtLeast(part, {}));
        return (rest, times + 1);
    }
    fn main(n: int) -> (total: int) ensures total >= 0 {
        let sms = fromstr(\"sms\");
        var m = assertEmpty(init());
        var total = 0;
        var late = 0;
        var later = 0;
        var unused = 1;
        for i in 0..n invariant total >= 0 {
            let (more, denied) = enable(m, {sms: 2});
            m = more;
            unused = unused * 2;
            if unused % 3 == 1 { m = join(m, init()); }
            if size(denied) == 0 && !deliver(later) {
                let (rest, cost) = spend(m, sms, i);
                m = rest;
                total = total + cost;
            }
            later = late;
            late = i;
            assert total >= 0;
        }
        consume(m);
        return total;
    }";

#[test]
fn managers_and_proofs_go_with_what_only_fed_them() {
    let managers = ["mgr", "init", "enable", "split", "consume", "assertAtLeast", "assertEmpty"];
    let proofs = ["lemma", "assert", "invariant", "requires", "ensures"];
    let text = erased_text(CAMPAIGN);
    assert_words(&text, &["request", "deliver", "spend"], &managers);
    assert_words(&text, &[], &proofs);
    assert_words(&text, &[], &["mul", "mod", "unused"]);
    let erased = erase(&compile(CAMPAIGN));
    assert!(erased.functions.iter().flat_map(|f| &f.locals).all(|it| it.ty != Type::Manager));
}

#[test]
fn the_erased_program_behaves_alike_on_any_fuel() {
    let original = compile(CAMPAIGN);
    let erased = erase(&original);
    let reread = compile(&anf::print(&erased));
    let denial = Bag::from_iter([("sms".into(), Int::from(1))]);
    let script = Script { denials: vec![Bag::default(), denial], ..Script::default() };
    let run = |program: &Program, fuel| {
        let (main, options) =
            (program.find("main").unwrap(), Options { fuel, interpretation: None });
        Machine::new(program).run(main, vec![Value::int(5)], &mut script.world(), &options)
    };
    assert_eq!(run(&original, None).outcome, Outcome::Returned(vec![Value::int(13)]));
    for fuel in (0..20).map(Some).chain([None]) {
        assert_eq!(run(&erased, fuel), run(&original, fuel));
        assert_eq!(run(&reread, fuel), run(&original, fuel));
    }
}

#[test]
fn calls_loops_and_requests_stay_though_nothing_uses_them() {
    let text = "fn idle(m: mgr) -> (n: mgr) { while true {} return m; }
        fn main() { let (m, d) = enable(init(), {}); consume(idle(m)); }";
    let erased = compile(&erased_text(text));
    let (main, idle) = (erased.find("main").unwrap(), erased.find("idle").unwrap());
    assert!(CallGraph::new(&erased).is_entry(main) && !CallGraph::new(&erased).is_entry(idle));
    let options = Options { fuel: Some(9), interpretation: None };
    let run = Machine::new(&erased).run(main, Vec::new(), &mut Script::default().world(), &options);
    assert_eq!((run.outcome, run.script.denials.len()), (Outcome::OutOfFuel, 1));
}

#[test]
fn what_comes_from_outside_is_still_checked() {
    let text = erased_text(
        "spec fn internal(n: int) -> int;
         spec fn floor() -> int;
         spec fn price(n: int) -> int;
         spec fn cheap(n: int) -> bool = price(n) < 9;
         axiom irrelevant: internal(0) > 0;
         axiom grounded: floor() > 0;
         axiom priced: forall n: int :: price(n) > floor();
         extern fn quote(k: int) -> (n: int) requires k > 11 ensures cheap(n);
         fn inner(k: int) requires k > 22 { let n = quote(k); }
         fn main(m: mgr, k: int) requires size(m) > 33 + internal(k) && k > 44 { consume(m); inner(k); }",
    );
    let kept = ["11", "44", "cheap", "price", "floor", "priced", "grounded"];
    assert_words(&text, &kept, &["22", "33", "internal", "irrelevant"]);
}

#[test]
fn an_empty_array_keeps_its_type_when_the_use_that_fixed_it_goes() {
    let text = "fn main(m: mgr) -> (n: int) {
        let names: str[] = [];
        consume(assertAtLeast(m, bagof(names)));
        return len(names); }";
    assert_words(&erased_text(text), &["length"], &["bagof"]);
}

#[test]
fn the_halves_of_a_scoped_method_get_names_that_are_free_and_fit() {
    let long = "s".repeat(parser::limits::NAME_LENGTH.most - 1);
    let members = format!(
        "scoped fn {long}a() {{}} scoped fn {long}b() {{}} scoped fn s() {{}} fn s_enter() {{}}"
    );
    let text = format!("class C {{ {members} }} class D extends C {{ scoped fn {long}b() {{}} }}");
    let erased = compile(&erased_text(&text));
    let overridden = erased.functions.iter().filter_map(|it| it.member?.overrides);
    assert_eq!(overridden.map(|id| id.0).collect::<Vec<_>>(), [2, 3]);
    assert_eq!(erased.functions[4].name, "C.s_enter'");
}
