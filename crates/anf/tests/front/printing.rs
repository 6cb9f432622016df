use fastrand::Rng;
use logic::{Op, Sort, Term, Var};
use resverify_anf::*;

use crate::support::*;

const PARAMS: &str = "i: int, p: bool, c: res, r: res{}, a: int[]";

fn parse(formula: &str) -> Term {
    accepted(&format!("lemma l({PARAMS}) ensures {formula};")).functions[0].ensures[0].formula
}

fn show(formula: Term) -> String {
    print_formula(formula, &[], &|var| ["i", "p", "c", "r", "a"][var.id].into())
}

#[test]
fn every_construct_survives_printing() {
    assert_eq!(accepted(SAMPLER).functions.len(), 5);
}

#[test]
fn formulas_print_as_written() {
    for formula in [
        "0 <= i < len(a) && -i >= 1 && i * 2 > i > 3",
        "a[..i] == a[i..][1..2] && [1, -2][i := 3] != []",
        "{c: 1, c: 2} + r - {c: i} < r & (r | {})",
        "i - (i - 1) == -(7) - -i * (i / 2 % 3)",
        "(p ==> p) ==> p ==> !p || p && (p || p)",
        "(forall j: int, d: res :: exists k: int :: j < k + count(r, c)) && p <==> i == 0",
        "(if p then 1 else 2) + i == if p then i else 0",
    ] {
        assert_eq!(show(parse(formula)), formula);
    }
}

#[test]
fn built_ins_in_formulas_mean_their_operators() {
    for (by_name, formula) in [
        ("leq(add(i, 1), length(a)) == 1", "(if i + 1 <= len(a) then 1 else 0) == 1"),
        ("include(single(c, 1), empty()) == id(i)", "(if {c: 1} <= {} then 1 else 0) == i"),
        ("read(write(null(), 0, i), 0) == len(subarray(a, 0, i))", "[i][0] == len(a[..i])"),
    ] {
        assert_eq!(parse(by_name), parse(formula));
    }
}

#[test]
fn nested_chains_do_not_double_the_text() {
    let nested = (0..12).fold("p && p".to_string(), |inner, _| format!("p == ({inner}) != p"));
    assert_eq!(show(parse(&nested)), nested);
}

#[test]
fn inferred_clauses_are_left_out_and_names_are_made_usable() {
    let mut program =
        accepted("fn f(a: int, b: int, c: int, d: int) requires a > 0 ensures b > 0 {}");
    let function = &mut program.functions[0];
    function.ensures[0].origin = Origin::Inferred;
    for (local, name) in function.locals.iter_mut().zip(["let", "t1", "t1", "t1_2"]) {
        local.name = Some(name.into());
    }
    let expected = "f :: \\\n    ret ()\n  : (t2: int, t1: int, t1_3: int, t1_2: int) -> ()\n  requires t2 > 0\n";
    assert_eq!(print(&program), expected);
}

#[test]
fn the_halves_of_a_scoped_method_name_their_parameters_alike() {
    let long = "n".repeat(parser::limits::NAME_LENGTH.most);
    let bodies = ["", "g(1 + 2);", "let t1 = 1 + 2; g(t1 + 3);", "let t2 = 1 + 2; let t3 = t2;"];
    for (param, used) in [("_", "0"), ("t2", "t2"), (&long, &long)] {
        for (enter, finally) in bodies.into_iter().flat_map(|a| bodies.map(|b| (a, b))) {
            accepted(&format!(
                "extern fn g(n: int); class C {{ scoped fn s({param}: int, _: int) {{
                   enter {{ {enter} }} finally {{ g({used}); {finally} }} }} }}"
            ));
        }
    }
}

fn random_term(rng: &mut Rng, sort: Sort, depth: usize) -> Term {
    use Sort::{Bag, Bool, Int, Res};
    let array = Sort::array_of(Int);
    let forms: [(Op, &[Sort], Sort); 25] = [
        (Op::Not, &[Bool], Bool),
        (Op::And, &[Bool; 3], Bool),
        (Op::Or, &[Bool; 2], Bool),
        (Op::Implies, &[Bool; 2], Bool),
        (Op::Eq, &[Bool; 2], Bool),
        (Op::Eq, &[Bag; 2], Bool),
        (Op::Le, &[Int; 2], Bool),
        (Op::Lt, &[Int; 2], Bool),
        (Op::Include, &[Bag; 2], Bool),
        (Op::Forall(Int), &[Bool], Bool),
        (Op::Ite, &[Bool, sort, sort], sort),
        (Op::Add, &[Int; 2], Int),
        (Op::Sub, &[Int; 2], Int),
        (Op::Div, &[Int; 2], Int),
        (Op::Neg, &[Int], Int),
        (Op::Read, &[array, Int], Int),
        (Op::Len, &[array], Int),
        (Op::Single, &[Res, Int], Bag),
        (Op::Sum, &[Bag; 2], Bag),
        (Op::Diff, &[Bag; 2], Bag),
        (Op::Inter, &[Bag; 2], Bag),
        (Op::Union, &[Bag; 2], Bag),
        (Op::Write, &[array, Int, Int], array),
        (Op::Slice, &[array, Int, Int], array),
        (Op::EmptyArray(Int), &[], array),
    ];
    let fitting: Vec<_> = forms.into_iter().filter(|form| form.2 == sort).collect();
    match rng.choice(fitting).filter(|_| depth > 0 && rng.u8(..5) > 0) {
        Some((op, sorts, _)) => {
            // The front end flattens a conjunction within a conjunction.
            let is_flat = matches!(op, Op::And | Op::Or);
            let args = sorts.iter().map(|&sort| random_term(rng, sort, depth - 1));
            let args =
                args.map(
                    |arg| if is_flat && *arg.op() == op { Term::new(Op::Not, [arg]) } else { arg },
                );
            Term::new(op.clone(), args.collect::<Vec<_>>())
        }
        None if sort == Int && rng.bool() => Term::int(rng.i32(-1..2)),
        None => Var { id: [Int, Bool, Res, Bag].iter().take_while(|&&s| s != sort).count(), sort }
            .into(),
    }
}

#[test]
fn any_formula_is_read_back() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let formula = random_term(&mut rng, Sort::Bool, 4);
        assert_eq!(parse(&show(formula)), formula, "{}", show(formula));
    }
}
