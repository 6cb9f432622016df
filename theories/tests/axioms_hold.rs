//! Every axiom is tried against the evaluator, with and without `inf`.

use fastrand::Rng;
use logic::{Evaluator, Int, Op, OrderedMap, Sort, Term, Value, Var};
use resverify_theories::{ANY, Axiom, axioms};

const TRIALS: usize = 4000;

fn random(sort: Sort, infinity: bool, rng: &mut Rng) -> Value {
    let number = |rng: &mut Rng, least: i32| match rng.i32(least..=4) {
        4 if infinity => Int::Inf,
        n if rng.bool() => Int::from(n),
        _ => Int::from(rng.i32(0..=2)),
    };
    match sort {
        Sort::Unit | Sort::Ref => Value::zero(sort),
        Sort::Bool => Value::Bool(rng.bool()),
        Sort::Int => Value::Int(number(rng, -3)),
        Sort::Str | Sort::Res => Value::str(["", "a", "b", "a", "ab", "ba", "é"][rng.usize(..7)]),
        Sort::Bag => {
            let entry =
                |rng: &mut Rng| (["a", "b", "", "z"][rng.usize(..4)].into(), number(rng, 0));
            Value::Bag((0..rng.usize(..4)).map(|_| entry(rng)).collect())
        }
        Sort::Array(element) => {
            Value::array((0..rng.usize(..5)).map(|_| random(*element, infinity, rng)))
        }
    }
}

/// Values for the parameters. Those of one sort are often alike, so that equal guards get tried.
fn arguments(axiom: &Axiom, infinity: bool, rng: &mut Rng) -> Vec<Value> {
    let any = [Sort::Int, Sort::Bool, Sort::Bag][rng.usize(..3)];
    let mut values: Vec<Value> = Vec::new();
    for &param in &axiom.params {
        let sort = match param {
            ANY => any,
            _ if param.element() == Some(ANY) => Sort::array_of(any),
            _ => param,
        };
        let twin = rng.usize(..axiom.params.len() + 1);
        let like_twin = twin < values.len() && axiom.params[twin] == param;
        values.push(if like_twin { values[twin].clone() } else { random(sort, infinity, rng) });
    }
    values
}

/// `formula` with each part as `build` makes it from the old part and its new arguments. Nothing is
/// folded, so that the evaluator alone decides.
fn rebuilt(formula: Term, build: impl Fn(Term, Vec<Term>) -> Term) -> Term {
    let mut done = OrderedMap::default();
    for term in Term::subterms([formula]) {
        let args = term.args().iter().map(|arg| done[arg]).collect();
        done.insert(term, build(term, args));
    }
    done[&formula]
}

/// The files say `res` for a string; the evaluator quantifies over resources only.
fn over_resources(formula: Term) -> Term {
    rebuilt(formula, |term, args| match term.op() {
        Op::Exists(Sort::Str) => Term::new(Op::Exists(Sort::Res), args),
        other => Term::new(other.clone(), args),
    })
}

fn evaluate(formula: Term, values: &[Value]) -> Option<bool> {
    let value_of = |var: Var| values.get(var.id).cloned();
    Evaluator::new(&[], &value_of).holds(formula).ok()
}

/// The first arguments at which `formula` is false or rests on a term outside its domain.
fn refutation(axiom: &Axiom, formula: Term, infinity: bool) -> Option<Vec<Value>> {
    let (formula, mut rng) = (over_resources(formula), Rng::with_seed(7));
    let mut trials = (0..TRIALS).map(|_| arguments(axiom, infinity, &mut rng));
    trials.find(|values| evaluate(formula, values) != Some(true))
}

#[test]
fn every_axiom_is_true_and_stays_inside_its_domain() {
    for infinity in [false, true] {
        for axiom in axioms(infinity) {
            let found = refutation(axiom, axiom.formula, infinity);
            assert_eq!(found, None, "{} (infinity: {infinity})", axiom.name);
        }
    }
}

/// Each conclusion of `formula` with its negation, and each guard with what lifts it.
fn breaches(formula: Term) -> Vec<(Term, Term)> {
    match (formula.op(), formula.args()) {
        (Op::And, parts) => parts.iter().flat_map(|&part| breaches(part)).collect(),
        (Op::Implies, &[guard, then]) => {
            let guards = guard.conjuncts();
            let without = |lifted: &Term| {
                let others = guards.iter().copied().filter(|it| it != lifted);
                (formula, Term::all(others).implies(then))
            };
            guards.iter().map(without).chain(breaches(then)).collect()
        }
        (Op::Or, [guards @ .., last]) => {
            let without = |lifted: &Term| {
                (formula, Term::any(formula.args().iter().copied().filter(|it| it != lifted)))
            };
            guards.iter().map(without).chain(breaches(*last)).collect()
        }
        _ => vec![(formula, !formula)],
    }
}

/// Shows that the trials reach every case, so that the test above means something.
#[test]
fn negating_any_conclusion_or_lifting_any_guard_is_noticed() {
    let (mut count, mut unnoticed) = (0, Vec::new());
    for axiom in axioms(true) {
        for (right, wrong) in breaches(axiom.formula) {
            let broken = rebuilt(axiom.formula, |term, args| {
                if term == right { wrong } else { Term::new(term.op().clone(), args) }
            });
            count += 1;
            if refutation(axiom, broken, true).is_none() {
                unnoticed.push(axiom.name);
            }
        }
    }
    println!("{} axioms, broken in {count} ways", axioms(true).len());
    // One of its guards follows from another: a number that is below some other is not `inf`.
    assert_eq!(unnoticed, ["product_grows"]);
}

#[test]
fn names_are_unique_and_triggers_fix_every_parameter_that_is_used() {
    let all = axioms(true);
    for (index, axiom) in all.iter().enumerate() {
        assert!(all[..index].iter().all(|earlier| earlier.name != axiom.name), "{}", axiom.name);
        for trigger in &axiom.triggers {
            let matched = trigger.premises.iter().flat_map(|premise| premise.pattern.vars());
            let computed = trigger.bindings.iter().map(|binding| binding.0);
            let fixed: Vec<_> = matched.map(|var| var.id).chain(computed).collect();
            assert!(axiom.formula.vars().all(|var| fixed.contains(&var.id)), "{}", axiom.name);
        }
    }
}

#[test]
fn arguments_must_agree_on_the_element_sort() {
    let axiom = resverify_theories::named("length_of_write", false).unwrap();
    let numbers = Term::new(Op::EmptyArray(Sort::Int), []);
    assert!(axiom.accepts(&[numbers, Term::int(0), Term::int(1)]));
    assert!(!axiom.accepts(&[numbers, Term::int(0), Term::str("a")]));
    assert!(!axiom.accepts(&[numbers, Term::int(0)]));
}
