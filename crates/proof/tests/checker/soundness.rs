//! Random steps against evaluation: whatever clause the kernel accepts is true at all small values.

use effects::Conditions;
use fastrand::Rng;
use logic::{Evaluator, Op, Sort, Term, Value, Var};
use proof::limits::Work;
use proof::{Kernel, Literal, Rule, rules};

fn integer(rng: &mut Rng, depth: u32) -> Term {
    let binary = [Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max];
    match rng.usize(..if depth == 0 { 3 } else { 10 }) {
        0 => Term::int(rng.i32(-2..3)),
        1 | 2 => Var { id: rng.usize(..2), sort: Sort::Int }.into(),
        3 => Term::new(Op::Neg, [integer(rng, depth - 1)]),
        4 => Term::new(Op::Ite, [formula(rng, 0), integer(rng, 0), integer(rng, 0)]),
        n => Term::new(binary[n - 5].clone(), [integer(rng, depth - 1), integer(rng, depth - 1)]),
    }
}

fn comparison(rng: &mut Rng, depth: u32) -> Term {
    let op = [Op::Le, Op::Lt, Op::Eq][rng.usize(..3)].clone();
    Term::new(op, [integer(rng, depth), integer(rng, depth)])
}

fn formula(rng: &mut Rng, depth: u32) -> Term {
    let shapes =
        [(Op::And, 3), (Op::Or, 3), (Op::Implies, 2), (Op::Eq, 2), (Op::Ite, 3), (Op::Not, 1)];
    match rng.choice(shapes).filter(|_| depth > 0) {
        Some((op, arity)) => {
            Term::new(op, Vec::from_iter((0..arity).map(|_| formula(rng, depth - 1))))
        }
        None if rng.u8(..8) == 0 => Term::bool(rng.bool()),
        None => comparison(rng, 0),
    }
}

fn signed(formula: Term, rng: &mut Rng) -> Literal {
    if rng.bool() { formula.into() } else { !Literal::from(formula) }
}

#[track_caller]
fn assert_valid(clause: &[Literal]) {
    for values in (-3..4).flat_map(|x| (-3..4).map(move |y| [x, y])) {
        let value_of = |var: Var| Some(Value::int(values[var.id]));
        let is_true = |it: &Literal| Evaluator::new(&[], &value_of).holds(it.atom) == Ok(it.holds);
        assert!(clause.iter().any(is_true), "{clause:?} is false at {values:?}");
    }
}

#[test]
fn clauses_about_connectives_and_equality_are_valid() {
    let (mut rng, mut accepted) = (Rng::with_seed(1), [0; 5]);
    for _ in 0..1500 {
        let links: Vec<_> = (0..rng.usize(..3)).map(|_| comparison(&mut rng, 0)).collect();
        let clauses = [
            rules::definition(formula(&mut rng, 1), rng.usize(..5)),
            rules::definition(integer(&mut rng, 1), rng.usize(..3)),
            rules::definition(comparison(&mut rng, 0), 0),
            rules::congruence(integer(&mut rng, 1), integer(&mut rng, 1)),
            rules::chain(integer(&mut rng, 0), &links),
        ];
        for (clause, count) in clauses.iter().zip(&mut accepted) {
            clause.iter().for_each(|clause| assert_valid(clause));
            *count += usize::from(clause.is_ok());
        }
    }
    assert!(accepted.iter().all(|count| *count > 20), "{accepted:?}");
}

#[test]
fn sums_and_what_propagates_from_them_are_valid() {
    let (program, conditions) = (anf::Program::default(), Conditions::default());
    let mut kernel = Kernel::new(&program, &conditions, Work::UNLIMITED).unwrap();
    let (mut rng, mut clauses, mut propagated) = (Rng::with_seed(2), Vec::<Vec<_>>::new(), 0);
    for _ in 0..20_000 {
        let (count, depth) = (rng.usize(1..4), rng.u32(..2));
        let premise = |_| (rng.i32(-2..3).into(), signed(comparison(&mut rng, depth), &mut rng));
        let premises: Vec<_> = (0..count).map(premise).collect();
        premises.iter().for_each(|(_, premise)| _ = kernel.terms.add(premise.atom));
        let clause: Vec<_> = premises.iter().map(|(_, premise)| !*premise).collect();
        if kernel.apply(&Rule::Sum(premises)).is_ok() {
            assert_valid(&clause);
            clauses.push(clause);
        }
    }
    for _ in 0..3000 {
        let hints: Vec<_> = (0..rng.usize(1..4)).map(|_| rng.usize(..clauses.len())).collect();
        let literals = hints.iter().flat_map(|&hint| &clauses[hint]).copied();
        let claim: Vec<_> = literals.filter(|_| rng.u8(..3) > 0).collect();
        if kernel.apply(&Rule::Propagation(claim.clone(), hints)).is_ok() {
            assert_valid(&claim);
            propagated += 1;
        }
    }
    assert!(clauses.len() > 300 && propagated > 300, "{} {propagated}", clauses.len());
}
