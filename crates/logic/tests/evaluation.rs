//! The evaluator is the oracle of the other tests, so its own answers are pinned here.

use fastrand::Rng;
use resverify_logic::{Evaluator, Int, Linear, Op, Sort, Stuck, Term, Value, Var};

const I: Var = Var { id: 0, sort: Sort::Int };
const J: Var = Var { id: 1, sort: Sort::Int };
const C: Var = Var { id: 2, sort: Sort::Res };
const D: Var = Var { id: 3, sort: Sort::Res };

fn at(term: Term, i: &Int, j: &Int) -> Result<Value, Stuck> {
    let value_of = |var| Some(Value::Int(if var == I { i } else { j }.clone()));
    Evaluator::new(&[], &value_of).value(term)
}

fn holds(formula: Term) -> Result<bool, Stuck> {
    Evaluator::new(&[], &|_| None).holds(formula)
}

fn int(n: i64) -> Term {
    Term::int(n)
}

#[test]
fn a_term_outside_its_domain_matters_only_where_the_result_rests_on_it() {
    let unknown = Term::new(Op::Eq, [Term::new(Op::Div, [int(1), int(0)]), int(0)]);
    let [yes, no] = [true, false].map(Term::bool);
    assert_eq!(holds(Term::new(Op::And, [unknown, no])), Ok(false));
    assert_eq!(holds(Term::new(Op::Or, [unknown, yes])), Ok(true));
    assert_eq!(holds(Term::new(Op::Implies, [unknown, yes])), Ok(true));
    assert_eq!(holds(Term::new(Op::Ite, [yes, no, unknown])), Ok(false));
    assert_eq!(holds(Term::new(Op::And, [unknown, yes])), Err(Stuck::OutsideDomain));
    assert_eq!(holds(Term::new(Op::Implies, [yes, unknown])), Err(Stuck::OutsideDomain));
}

#[test]
fn a_resource_quantifier_sees_the_named_resources_and_all_others() {
    let a = Term::new(Op::FromStr, [Term::str("a")]);
    let held = |resource: Var| a.single(int(2)).count(resource.into());
    assert_eq!(holds(Term::forall(C, held(C).at_most(int(2)))), Ok(true));
    assert_eq!(holds(Term::forall(C, held(C).at_most(int(1)))), Ok(false));
    assert_eq!(holds(Term::forall(C, int(0).below(held(C)))), Ok(false));
    let differs = |other: Term| !Term::from(D).equals(other);
    assert_eq!(
        holds(Term::forall(C, Term::exists(D, differs(C.into()).and(differs(a))))),
        Ok(true)
    );
    assert_eq!(holds(Term::exists(C, Term::forall(D, differs(C.into())))), Ok(false));
}

#[test]
fn an_integer_quantifier_needs_both_ends() {
    let (i, j) = (Term::from(I), Term::from(J));
    assert_eq!(
        holds(Term::forall(I, int(0).at_most(i).implies(i.below(int(9))))),
        Err(Stuck::Unbounded)
    );
    let ascending = Term::all([int(0).at_most(i), i.below(j), j.below(int(4))]);
    let sums_below =
        |n| Term::forall(I, Term::forall(J, ascending.implies(i.plus(j).below(int(n)))));
    assert_eq!((holds(sums_below(6)), holds(sums_below(5))), (Ok(true), Ok(false)));
}

#[test]
fn ranges_agree_with_trying_every_number() {
    let mut rng = Rng::with_seed(1);
    let mut evaluated = 0;
    for _ in 0..2000 {
        let comparison = |rng: &mut Rng| {
            let mut sides = [Term::from(I).plus(int(rng.i64(-2..3))), int(rng.i64(-4..5))];
            rng.shuffle(&mut sides);
            let plain = Term::new([Op::Le, Op::Lt, Op::Eq][rng.usize(..3)].clone(), sides);
            if rng.u8(..4) == 0 { !plain } else { plain }
        };
        let [a, b, c] = [0; 3].map(|_| comparison(&mut rng));
        let body =
            [a.and(b).implies(c), Term::any([a, b, c]), Term::all([a, b, c])][rng.usize(..3)];
        let truths = || (-9..10).map(|i| at(body, &i.into(), &Int::ZERO) == Ok(Value::Bool(true)));
        let expected = [truths().all(|truth| truth), truths().any(|truth| truth)];
        for (formula, expected) in
            [Term::forall(I, body), Term::exists(I, body)].into_iter().zip(expected)
        {
            if let Ok(truth) = holds(formula) {
                assert_eq!(truth, expected, "{formula:?}");
                evaluated += 1;
            }
        }
    }
    assert!(evaluated > 500);
}

fn number(rng: &mut Rng, depth: u32, build: fn(Op, &[Term]) -> Term) -> Term {
    let operators = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod, Op::Min, Op::Max];
    match rng.usize(..if depth == 0 { 4 } else { 11 }) {
        0 => I.into(),
        1 => J.into(),
        2 | 3 => int(rng.i64(-1..3)),
        pick => build(operators[pick - 4].clone(), &[0; 2].map(|_| number(rng, depth - 1, build))),
    }
}

#[test]
fn folding_keeps_every_value_and_sums_keep_the_finite_ones() {
    let values = [Int::from(-3), Int::ZERO, Int::from(2), Int::Inf];
    for seed in 0..500 {
        let plain = number(&mut Rng::with_seed(seed), 3, |op, args| Term::new(op, args));
        let folded = number(&mut Rng::with_seed(seed), 3, Term::folded);
        for (i, j) in values.iter().flat_map(|i| values.iter().map(move |j| (i, j))) {
            let Ok(value) = at(plain, i, j) else { continue };
            assert_eq!(at(folded, i, j), Ok(value.clone()), "{plain:?}");
            if ![i, j].contains(&&Int::Inf) {
                assert_eq!(at(Linear::of(plain).term(), i, j), Ok(value), "{plain:?}");
            }
        }
    }
}
