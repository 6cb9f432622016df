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
    grounder.forgo_bagof_axioms();
    grounder.known.promote_latent_points();
    grounder.saturate()?;
    for _ in 0..NESTING {
        name_elements(grounder, bound);
        try_numbers(grounder, bound);
        grounder.saturate()?;
        spell_out_bags(grounder, bound);
        grounder.saturate()?;
    }
    grounder.next_stage();
    grounder.saturate()?;
    fix_factors(grounder, bound);
    name_resources(grounder, bound)
}

fn name_elements(grounder: &mut Grounder, bound: usize) {
    for (array, _) in grounder.known.playing(Role::Array).to_vec() {
        if is_unknown(array) {
            grounder.assume(array.length().at_most(Term::int(bound)));
            (0..bound).for_each(|index| {
                grounder.mention(Term::new(Op::Read, [array, Term::int(index)]), 0)
            });
        }
    }
}

/// The multiset of a short array is the sum of its cells, each if it is there.
fn spell_out_bags(grounder: &mut Grounder, bound: usize) {
    let bags = grounder.known.with_op(Role::Term, &Op::BagOf).to_vec();
    for &(bag, _) in &bags {
        let array = bag.args()[0];
        let writes = Term::subterms([array]).iter().filter(|term| *term.op() == Op::Write).count();
        let cell = |index: usize| {
            let is_there = Term::int(index).below(array.length());
            Term::new(Op::Read, [array, Term::int(index)])
                .single(is_there.choose(Term::int(1), Term::int(0)))
        };
        let cells = (0..bound + writes).map(cell).fold(Term::empty_bag(), Term::plus);
        grounder.define(array.length().at_most(Term::int(bound + writes)).and(bag.equals(cells)));
    }
    // Every cell holds one of these.
    let arrays = grounder.known.playing(Role::Array).to_vec();
    for (array, _) in arrays
        .into_iter()
        .filter(|(a, _)| !bags.is_empty() && a.sort().element() == Some(Sort::Str))
    {
        let held: Vec<_> = match array.op() {
            Op::Write => vec![array.args()[2]],
            _ if is_unknown(array) => {
                (0..bound).map(|at| Term::new(Op::Read, [array, Term::int(at)])).collect()
            }
            _ => Vec::new(),
        };
        held.into_iter().for_each(|name| grounder.mention(Term::empty_bag().count(name), 0));
    }
}

fn is_unknown(array: Term) -> bool {
    matches!(array.op(), Op::Var(_) | Op::Spec(..) | Op::Read | Op::Witness(_))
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
