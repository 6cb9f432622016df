//! The checker takes the tables that the search finds, and none for a program that is unsafe.

use anf::{FunctionId, ProtocolId, States};
use diagnostics::{Source, Sources};
use fastrand::Rng;
use logic::{Op, Sort, Term, Var};
use resverify_effects::Annotated;
use resverify_effects::protocols::*;

struct NoSolver {
    is_late: bool,
}

impl Oracle for NoSolver {
    fn is_impossible(&mut self, _: Term, _: Care) -> bool {
        false
    }

    fn is_real(&mut self, _: FunctionId, _: &Violation) -> bool {
        false
    }

    fn is_late(&self) -> bool {
        self.is_late
    }
}

const SAFE: &str = "
    extern fn coin() -> (b: bool);
    class C { effects a, b; fn a() asserts a; fn b() asserts b; scoped fn s() permits [(a b)*] {} }
    fn half(o: C, second: bool) -> (next: bool) { if second { o.b(); } else { o.a(); } return !second; }
    fn pair(o: C) emits o: [a b] { o.a(); o.b(); }
    fn idle(o: C) { scope o.s() { pair(o); } }
    fn main() {
        let o = new C();
        var open = false;
        scope o.s() { while coin() { open = half(o, open); } if open { o.b(); } }
        idle(o);
    }";

/// Each makes `SAFE` unsafe, and leaves its points and variables as they are.
const SLIPS: [(&str, &str); 6] = [
    ("var open = false", "var open = true"),
    ("if open { o.b(); } }", "if open { o.a(); } }"),
    ("else { o.a(); }", "else { o.b(); }"),
    ("{ o.a(); o.b(); }", "{ o.a(); o.a(); }"),
    ("scope o.s() { pair(o); }", "scope o.s() {} pair(o);"),
    ("} }\n        idle(o);", "} idle(o); }"),
];

fn annotated(text: &str) -> Annotated {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    Annotated::new(anf::compile(&mut sources, file).expect("a program"), Default::default())
}

fn table(annotated: &Annotated) -> Table {
    search(annotated, &|_| true, &mut NoSolver { is_late: false }).table
}

/// All the variables of these programs that matter are flags, so trying them all proves a goal.
fn is_accepted(annotated: &Annotated, table: &Table) -> bool {
    fn is_valid(goal: Term) -> bool {
        let Some(flag) = goal.vars().find(|var| var.sort == Sort::Bool) else {
            return goal.as_bool() == Some(true);
        };
        let case = |truth| goal.substitute(|var| (var == flag).then(|| Term::bool(truth)));
        is_valid(case(true)) && is_valid(case(false))
    }
    check(annotated, table)
        .is_ok_and(|all| all.iter().flat_map(|(_, it)| it.formulas()).all(is_valid))
}

fn mutate(table: &mut Table, rng: &mut Rng) {
    let summaries = table.summaries.len();
    let Summary { function, rows } = &mut table.summaries[rng.usize(..summaries)];
    let (count, at) = (rows.len(), rng.usize(..rows.len()));
    let other = rows[rng.usize(..count)].clone();
    let (row, flag) = (&mut rows[at], Var { id: rng.usize(..8), sort: Sort::Bool });
    match rng.u8(..12) {
        0 => row.next.push(rng.usize(..=count)),
        1 => row.calls.push((rng.usize(..8), rng.usize(..=summaries))),
        2 => row.point = rng.usize(..8),
        3 => row.watch = other.watch,
        4 => row.facts = other.facts,
        5 => row.facts.claims.push(Term::bool(false)),
        6 => row.facts.values.push((flag, Term::bool(rng.bool()))),
        7 => row.facts.claims.push(flag.into()),
        8 => *function = FunctionId(rng.usize(..10)),
        9 => rows.push(other),
        _ => {
            if let Watch::Open { protocol, states, is_promise, .. } = &mut row.watch {
                *states = States::new((0..9).filter(|_| rng.bool()));
                *is_promise ^= rng.u8(..8) == 0;
                *protocol = if rng.u8(..8) == 0 { ProtocolId(rng.usize(..3)) } else { *protocol };
            }
        }
    }
}

#[test]
fn a_table_is_the_same_each_time_and_needs_all_its_parts() {
    let safe = annotated(SAFE);
    let whole = table(&safe);
    assert!(is_accepted(&safe, &whole) && whole == table(&safe));
    assert!(!is_accepted(&safe, &Table::default()));
    for (summary, Summary { rows, .. }) in whole.summaries.iter().enumerate() {
        for (at, row) in rows.iter().enumerate() {
            let mut cut = whole.clone();
            cut.summaries[summary].rows[at].next.clear();
            assert_eq!(is_accepted(&safe, &cut), row.next.is_empty());
            let mut cut = whole.clone();
            cut.summaries[summary].rows[at].calls.clear();
            assert_eq!(is_accepted(&safe, &cut), row.calls.is_empty());
        }
    }
}

#[test]
fn a_late_search_follows_no_row() {
    let outcome = search(&annotated(SAFE), &|_| true, &mut NoSolver { is_late: true });
    assert!(outcome.table.summaries.is_empty() && !outcome.troubles.is_empty());
    assert!(outcome.troubles.iter().all(|trouble| trouble.is_exhausted));
}

#[test]
fn no_mutant_of_a_table_proves_an_unsafe_program() {
    let (whole, rng) = (table(&annotated(SAFE)), &mut Rng::with_seed(1));
    for (right, wrong) in SLIPS {
        assert!(SAFE.contains(right));
        let unsafe_ = annotated(&SAFE.replace(right, wrong));
        assert!(
            !is_accepted(&unsafe_, &whole) && !is_accepted(&unsafe_, &table(&unsafe_)),
            "{wrong}"
        );
        for _ in 0..200 {
            let mut mutant = whole.clone();
            (0..rng.usize(1..5)).for_each(|_| mutate(&mut mutant, rng));
            assert!(!is_accepted(&unsafe_, &mutant), "{wrong}");
        }
    }
}

#[test]
fn a_row_that_a_caller_reads_names_only_the_signature() {
    let safe = annotated(SAFE);
    let (whole, half) = (table(&safe), safe.program().find("half").expect("`half`"));
    let summary = whole.summaries.iter().position(|it| it.function == half).expect("a summary");
    let end = whole.summaries[summary].rows.iter().position(|row| row.point == 1).expect("an end");
    let with = |row: usize, claim: Term| {
        let mut table = whole.clone();
        table.summaries[summary].rows[row].facts.claims.push(claim.or(!claim));
        check(&safe, &table).is_ok()
    };
    let [param, result, local] = [1, 2, 3].map(|id| Term::from(Var { id, sort: Sort::Bool }));
    let hidden = Term::new(Op::Witness(Term::new(Op::Exists(Sort::Bool), [param])), []);
    assert!(with(0, param) && !with(0, result) && !with(0, hidden));
    assert!(with(end, result) && !with(end, local));
}

/// The least power of two that is enough work to confirm `table`.
fn work(annotated: &Annotated, table: &Table) -> u64 {
    let is_enough = |units: &u64| check_within(annotated, table, &Meter::new(*units)).is_ok();
    (0..40).map(|bits| 1 << bits).find(is_enough).expect("a table that fits")
}

#[test]
fn a_spent_meter_rejects_and_any_other_changes_nothing() {
    let unsafe_ = annotated(&SAFE.replace(SLIPS[1].0, SLIPS[1].1));
    let whole = table(&annotated(SAFE));
    let goals = |units| {
        let all = check_within(&unsafe_, &whole, &Meter::new(units)).ok()?;
        Some(Vec::from_iter(all.iter().flat_map(|(_, it)| it.formulas())))
    };
    let (all, enough) = (goals(u64::MAX), work(&unsafe_, &whole));
    assert!(all.as_ref().is_some_and(|all| !all.is_empty()));
    assert!((0..=200).map(|share| goals(enough * share / 200)).all(|it| it.is_none() || it == all));
}

/// A row is a few bytes, whatever it makes the checker go through.
#[test]
fn each_row_pays_for_its_part_of_the_program() {
    let class = |permit| {
        format!(
            "class C {{ effects a, b; fn a() asserts a; scoped fn s() permits [{permit}] {{}} }}"
        )
    };
    let main = |body: &str| format!("fn main(o: C, n: int) {{ scope o.s() {{ {body} }} }}");
    let tests: String = (0..30).map(|n| format!("if n > {n} {{ return; }}")).collect();
    let cases = [
        (class("a*") + &main(&"o.a();".repeat(300)), 300),
        (class("a*") + &main(&tests), 30 * 30),
        (class("(a?){3000}") + &main("o.a();"), 3000),
    ];
    for (text, least) in cases {
        let program = annotated(&text);
        let mut table = table(&program);
        for Summary { rows, .. } in &mut table.summaries {
            rows.extend(vec![rows.clone(); 15].concat());
        }
        assert!(work(&program, &table) >= 16 * least, "{text}");
    }
}

/// Finds everything possible and nothing real.
struct Counting {
    is_lost: bool,
    questions: usize,
}

impl Oracle for Counting {
    fn is_impossible(&mut self, _: Term, _: Care) -> bool {
        self.questions += 1;
        false
    }

    fn is_real(&mut self, _: FunctionId, _: &Violation) -> bool {
        false
    }

    fn is_lost(&mut self, _: FunctionId) -> bool {
        self.is_lost
    }
}

#[test]
fn an_invariant_about_multisets_adds_no_rows_where_no_test_needs_it() {
    let rows = |invariant: &str| {
        let program = annotated(&format!(
            "class C {{ effects a; fn a() asserts a; scoped fn s() permits [(a a)*] {{}} }}
             extern fn coin() -> (b: bool);
             fn main(c: res, d: res) {{ let o = new C(); var seen = {{}}; scope o.s() {{
               for i in 0..4 {invariant} {{
                 o.a(); if coin() {{ seen = seen + {{c: 1}}; }} else {{ seen = seen + {{d: 1}}; }}
               }} }} }}"
        ));
        let outcome = search(&program, &|_| true, &mut Counting { is_lost: false, questions: 0 });
        assert!(outcome.troubles.is_empty());
        outcome.table.summaries.iter().map(|summary| summary.rows.len()).sum::<usize>()
    };
    assert_eq!(rows("invariant size(seen) == i"), rows(""));
}

#[test]
fn a_function_that_cannot_be_proved_gets_few_questions() {
    let tests: String = (0..6).map(|k| format!("if n > {k} {{ o.a(); }} ")).collect();
    let program = annotated(&format!(
        "class C {{ effects a; fn a() asserts a; scoped fn s() permits [(a a)*] {{}} }}
         fn main(n: int) {{ let o = new C(); scope o.s() {{ {tests} }} }}"
    ));
    let [few, all] = [true, false].map(|is_lost| {
        let mut oracle = Counting { is_lost, questions: 0 };
        assert_eq!(search(&program, &|_| true, &mut oracle).troubles.len(), 1);
        oracle.questions
    });
    assert!(few < 100 && all > 200, "{few} and {all}");
}
