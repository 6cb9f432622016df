//! The numbered terms of one section of a certificate.

use logic::{Op, OrderedMap, Sort, Term, Value};
use rustc_hash::FxHashSet;

use super::sorts::Language;
use crate::Fault;
use crate::fault::{Checked, require};
use crate::limits::{self, Work};

/// Every term has a higher number than its arguments. Beside each is its depth.
#[derive(Default)]
pub struct Terms(OrderedMap<Term, u32>);

impl Terms {
    /// Numbers the subterms of `root` that have no number yet, from left to right.
    pub fn add(&mut self, root: Term) -> usize {
        if let Some(known) = self.number(root) {
            return known;
        }
        let mut todo = vec![(root, root.args().iter(), 0)];
        while let Some((term, args, below)) = todo.last_mut() {
            match args.as_slice().first().map(|arg| (arg, self.0.get(arg))) {
                Some((_, Some(depth))) => {
                    *below = *depth.max(below);
                    args.next();
                }
                Some((&arg, None)) => todo.push((arg, arg.args().iter(), 0)),
                None => {
                    self.0.insert(*term, *below + 1);
                    todo.pop();
                }
            }
        }
        self.0.len() - 1
    }

    pub fn number(&self, term: Term) -> Option<usize> {
        self.0.get_index_of(&term)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, number: usize) -> Checked<Term> {
        self.0.get_index(number).map(|(&term, _)| term).ok_or(Fault::Unknown("term"))
    }

    pub(crate) fn closed(&self, number: usize) -> Checked<Term> {
        self.get(number).and_then(|term| term.is_closed().then_some(term).ok_or(Fault::Open))
    }

    /// Adds `op(args)`, which the certificate asks for.
    pub(crate) fn define(
        &mut self,
        op: Op,
        args: Vec<Term>,
        language: Language,
        work: &mut Work,
    ) -> Checked {
        require(language.allows(&op, &args), Fault::IllSorted)?;
        args.iter().try_for_each(|&arg| self.may_build_on(arg))?;
        let term = Term::new(op, args);
        if let Some(sort) = term.bound_sort() {
            binds_only(term, sort, work)?;
        }
        self.add(term);
        work.build(1)
    }

    pub(super) fn may_build_on(&self, term: Term) -> Checked {
        let is_shallow = self.0.get(&term).is_some_and(|depth| *depth < limits::DEPTH);
        require(is_shallow, Fault::Exceeds("depth"))
    }
}

/// That the variable of `quantifier` is used at `sort` alone. Costs as much as opening it does.
pub(super) fn binds_only(quantifier: Term, sort: Sort, work: &mut Work) -> Checked {
    let (mut todo, mut seen) = (vec![(quantifier.args()[0], 0)], FxHashSet::default());
    while let Some((term, depth)) = todo.pop() {
        work.spend(heft(term))?;
        if term.is_closed() || !seen.insert((term, depth)) {
            continue;
        }
        work.build(1)?;
        if let Op::Bound(index, used) = *term.op() {
            require(index != depth || used == sort, Fault::IllSorted)?;
        }
        todo.extend(term.args().iter().map(|&arg| (arg, depth + u32::from(term.is_quantifier()))));
    }
    Ok(())
}

/// What it may cost to fold an operator that has `term` for an argument.
pub(crate) fn heft(term: Term) -> u64 {
    1 + match term.as_const() {
        Some(Value::Str(text)) => text.len() as u64 / 8,
        _ => term.as_finite().map_or(0, |n| (n.bits() / 64).pow(2)),
    }
}
