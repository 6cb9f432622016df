//! What a variable may be in terms of earlier ones, case by case.

use logic::{Op, Term, Var};
use rustc_hash::FxHashMap;

use super::form::{self, envelope, form, is_additive, weight};

/// More cases than this are summed up by their least and their greatest.
const MOST_CASES: usize = 16;
const LARGEST_TERM: usize = 200;

/// Values for several terms at once.
pub(super) type Case = Vec<Term>;

#[derive(Default)]
pub(super) struct Definitions {
    all: Vec<(Vec<Var>, Vec<Case>)>,
    position: FxHashMap<Var, usize>,
}

impl Definitions {
    /// Marks the present; what is defined later comes after the mark.
    pub fn mark(&self) -> usize {
        self.all.len()
    }

    /// Defining a variable again changes its cases, and keeps its place in the order.
    pub fn define(&mut self, vars: &[Var], cases: Vec<Case>) {
        match vars.first().and_then(|first| self.position.get(first)) {
            Some(&at) => self.all[at].1 = cases,
            None => {
                self.position.extend(vars.iter().map(|&var| (var, self.all.len())));
                self.all.push((vars.to_vec(), cases));
            }
        }
    }

    /// The ways that `cases` may come out in terms of what was there at `mark`.
    pub fn expand(&self, mut cases: Vec<Case>, mark: usize) -> Vec<Case> {
        let mut before = self.all.len();
        loop {
            let vars = Term::subterms(cases.iter().flatten().copied())
                .into_iter()
                .filter_map(Term::as_var);
            let defined = vars.filter_map(|var| self.position.get(&var).copied());
            let Some(latest) = defined.filter(|at| (mark..before).contains(at)).max() else {
                return tidy(cases);
            };
            let (vars, values) = &self.all[latest];
            let put = |case: &Case, values: &Case| {
                case.iter().map(|&term| replace(term, vars, values)).collect()
            };
            if !values.is_empty() {
                cases = tidy(
                    cases
                        .iter()
                        .flat_map(|case| values.iter().map(|each| put(case, each)))
                        .collect(),
                );
            }
            before = latest;
        }
    }
}

/// `term` with `values` for `vars`.
pub(super) fn replace(term: Term, vars: &[Var], values: &[Term]) -> Term {
    term.substitute(|var| values.get(vars.iter().position(|&each| each == var)?).copied())
}

fn tidy(cases: Vec<Case>) -> Vec<Case> {
    let plain = |term: Term| {
        if is_additive(term.sort()) { form::term(&form(term), term.sort()) } else { term }
    };
    let is_small = |case: &Case| case.iter().all(|&term| weight(term) <= LARGEST_TERM);
    let cases = cases.into_iter().map(|case| case.into_iter().map(plain).collect::<Case>());
    let cases: logic::OrderedSet<_> = cases.filter(is_small).collect();
    let cases: Vec<_> = cases.into_iter().collect();
    if cases.len() <= MOST_CASES { cases } else { extremes(&cases).into() }
}

/// The least and the greatest of at least one case, in each of its terms.
pub(super) fn extremes(cases: &[Case]) -> [Case; 2] {
    let extreme = |which: usize, at: usize, first: Term| {
        let forms = || cases.iter().map(|case| form(case[at])).collect::<Vec<_>>();
        if is_additive(first.sort()) {
            form::term(&envelope(&forms())[which], first.sort())
        } else {
            first
        }
    };
    [0, 1].map(|which| {
        cases[0].iter().enumerate().map(|(at, &first)| extreme(which, at, first)).collect()
    })
}

/// The values that `formulas` suggest for `var`: each comparison is read as an equation.
pub(super) fn solutions(var: Var, formulas: &[Term]) -> Vec<Case> {
    let unknown = Term::from(var);
    let solve = |atom: &Term| {
        let (&Op::Eq | &Op::Le | &Op::Lt | &Op::Include, &[a, b]) = (atom.op(), atom.args()) else {
            return None;
        };
        if !is_additive(var.sort) || !is_additive(a.sort()) {
            return [(a, b), (b, a)].into_iter().find(|pair| pair.0 == unknown).map(|pair| pair.1);
        }
        let gap = form::minus(form(b), &form(a))
            .plus(-i32::from(*atom.op() == Op::Lt), &form::constant(1));
        let gap = if a.sort() == var.sort { gap } else { form::from_counts(&gap)? };
        let sign = form::factor(&gap, unknown);
        (sign.bits() == 1).then(|| form::term(&form(unknown).plus(-sign, &gap), var.sort))
    };
    let atoms = Term::subterms(formulas.iter().copied());
    let values = atoms.iter().filter(|atom| atom.is_closed()).filter_map(solve);
    values
        .filter(|value| value.vars().all(|other| other != var))
        .take(4)
        .map(|value| vec![value])
        .collect()
}
