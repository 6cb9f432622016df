//! The two readings of `inf`, the solver's and the kernel's, against evaluation.

use fastrand::Rng;
use logic::{Evaluator, Int, Op, Sort, Term, Value, Var};
use resverify_vcgen::{Finitiser, Flags};

/// The values of three variables, and then that of all arithmetic outside its domain.
type World = [Int; 4];
const STRAY: usize = 3;

fn variable(id: usize) -> Term {
    Var { id, sort: Sort::Int }.into()
}

fn integer(rng: &mut Rng, depth: u32) -> Term {
    let kind = rng.usize(..if depth == 0 { 4 } else { 11 });
    let (literal, id) = (Term::int(rng.i32(-2..3)), rng.usize(..STRAY));
    let mut part = || integer(rng, depth - 1);
    match kind {
        0 => Term::int(Int::Inf),
        1 => literal,
        2 | 3 => variable(id),
        4 => Term::new(Op::Neg, [part()]),
        5 => Term::new(Op::Mul, [literal, part()]),
        6 => Term::new(Op::Ite, [comparison(id, [part(), part()]), part(), part()]),
        _ => Term::new([Op::Add, Op::Sub, Op::Min, Op::Max][kind - 7].clone(), [part(), part()]),
    }
}

fn comparison(kind: usize, sides: [Term; 2]) -> Term {
    Term::new([Op::Le, Op::Lt, Op::Eq][kind].clone(), sides)
}

fn total(term: Term) -> Term {
    let whole =
        Term::new(term.op().clone(), Vec::from_iter(term.args().iter().copied().map(total)));
    let finite = whole.finite_operands().iter().map(|it| it.below(Term::int(Int::Inf)));
    Term::all(finite).choose(whole, variable(STRAY))
}

/// Random formulas, each with a world and whether it holds there.
fn cases() -> impl Iterator<Item = (Term, World, bool)> {
    let mut rng = Rng::with_seed(1);
    (0..3000).map(move |_| {
        let formula = comparison(rng.usize(..3), [integer(&mut rng, 3), integer(&mut rng, 3)]);
        let world =
            [(); 4].map(|()| if rng.u8(..3) == 0 { Int::Inf } else { rng.i32(-2..3).into() });
        let value_of = |var: Var| Some(Value::Int(world[var.id].clone()));
        let truth = Evaluator::new(&[], &value_of).holds(total(formula)).expect("a value");
        (formula, world, truth)
    })
}

#[test]
fn flags_keep_the_value_of_a_formula_whatever_number_goes_with_inf() {
    for (formula, world, truth) in cases() {
        let mut flags = Flags::default();
        let unknowns = [0, 1, 2].map(|id| flags.value_and_flag(variable(id)));
        let flagged = flags.term(formula).rewrite(|part| {
            let id = unknowns.iter().position(|&(number, flag)| [number, flag].contains(&part));
            let value = world[id.unwrap_or(STRAY)].finite();
            match part.op() {
                Op::Stray(_) => Some(value.map_or(Term::int(1), |n| Term::int(n.clone()))),
                Op::Spec(..) => Some(Term::bool(value.is_none())),
                _ => None,
            }
        });
        assert_eq!(flagged.as_bool(), Some(truth), "{formula:?} in {world:?}");
    }
}

#[test]
fn a_large_number_for_inf_keeps_the_value_of_a_formula_and_meets_the_bounds() {
    for (formula, world, truth) in cases() {
        let large = |n: &Int| Term::int(n.clone().min(1_000_000.into()));
        let value = |part: Term| match part.op() {
            Op::Var(var) => Some(large(&world[var.id])),
            Op::Stray(_) => Some(large(&world[STRAY])),
            _ => part.as_int().map(large),
        };
        let mut finitiser = Finitiser::default();
        let lowered = finitiser.lower(formula).rewrite(value);
        assert_eq!(lowered.as_bool(), Some(truth), "{formula:?} in {world:?}");
        for (term, bound) in finitiser.take_bounds() {
            assert_eq!(bound.rewrite(value).as_bool(), Some(true), "{term:?} in {world:?}");
        }
    }
}
