//! Confines a query to small models, in which every element and resource has a term.

use logic::{Op, Sort, Term};
use theories::Role;

use crate::ground::{Grounder, Pending};
use crate::{TooLarge, names};

/// More unnamed resources than this seldom help, and each is a point for every fact.
const MOST_ANONYMOUS: usize = 4;
/// Arrays of arrays are opened this far.
const NESTING: usize = 2;

pub(crate) fn confine(grounder: &mut Grounder, bound: usize) -> Result<(), TooLarge> {
    grounder.confined = true;
    grounder.saturate()?;
    for _ in 0..NESTING {
        name_elements(grounder, bound);
        try_numbers(grounder, bound);
        grounder.saturate()?;
    }
    grounder.next_stage();
    grounder.saturate()?;
    fix_factors(grounder, bound);
    name_resources(grounder, bound)
}

fn name_elements(grounder: &mut Grounder, bound: usize) {
    for (array, _) in grounder.known.playing(Role::Array).to_vec() {
        if matches!(array.op(), Op::Var(_) | Op::Spec(..) | Op::Read | Op::Witness(_)) {
            grounder.assume(array.length().at_most(Term::int(bound)));
            (0..bound).for_each(|index| {
                grounder.mention(Term::new(Op::Read, [array, Term::int(index)]), 0)
            });
        }
    }
}

fn numbers(from: i64, bound: usize) -> impl Iterator<Item = Term> {
    (from..=bound as i64).map(Term::int)
}

fn try_numbers(grounder: &mut Grounder, bound: usize) {
    let quantifiers: Vec<_> = grounder.universals.iter().map(|u| (u.quantifier, u.age)).collect();
    for (quantifier, age) in
        quantifiers.into_iter().filter(|(q, _)| q.bound_sort() == Some(Sort::Int))
    {
        for at in numbers(0, bound) {
            grounder.instantiate(Pending::instance(quantifier, at, age.max(1)));
        }
    }
}

/// A product is linear once one factor is a known number.
fn fix_factors(grounder: &mut Grounder, bound: usize) {
    for (product, _) in grounder.known.with_op(Role::Term, &Op::Mul).to_vec() {
        let (a, b) = (product.args()[0], product.args()[1]);
        let small = || numbers(-(bound as i64), bound);
        for n in small() {
            grounder.instantiate_named("product_at", vec![a, b, n]);
        }
        grounder.assume(Term::any(small().flat_map(|n| [a.equals(n), b.equals(n)])));
    }
}

fn name_resources(grounder: &mut Grounder, bound: usize) -> Result<(), TooLarge> {
    let sizes_matter = !grounder.known.playing(Role::Region).is_empty();
    let anonymous = if sizes_matter { bound.min(MOST_ANONYMOUS) } else { 1 };
    for number in 0..anonymous {
        grounder.mention(Term::empty_bag().count(names::anonymous(number)), 0);
    }
    grounder.saturate()?;
    grounder.enclose_points();
    grounder.saturate()?;
    for (rest, _) in grounder.known.with_op(Role::Term, &Op::Rest).to_vec() {
        if rest.args()[1] == grounder.region {
            grounder.assume(rest.equals(Term::int(0)));
        }
    }
    grounder.saturate()
}
