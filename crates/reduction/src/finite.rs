//! Ground formulas over integers with `inf` to ground formulas over plain integers.
//!
//! A query mentions finitely many integers, so `inf` can be taken for an unknown number above
//! all the finite ones. Comparisons then need no change; arithmetic asks for `inf` first.

use logic::{Int, Op, OrderedMap, Sort, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Finitiser {
    done: FxHashMap<Term, Term>,
    bounds: OrderedMap<Term, Term>,
    taken: usize,
}

impl Finitiser {
    pub fn lower(&mut self, term: Term) -> Term {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let args: Vec<_> = term.ground_args().iter().map(|&arg| self.lower(arg)).collect();
        let same = if args.is_empty() { term } else { Term::new(term.op().clone(), args) };
        let lowered = if term.sort() == Sort::Int { self.integer(term, same) } else { same };
        self.done.insert(term, lowered);
        lowered
    }

    /// That `inf` is large enough for `term`, where that needs saying.
    pub fn bound(&mut self, term: Term) -> Option<Term> {
        self.lower(term);
        self.bounds.get(&term).copied()
    }

    /// The terms that were lowered since the last call, with their bounds.
    pub fn take_bounds(&mut self) -> impl Iterator<Item = (Term, Term)> {
        let first = std::mem::replace(&mut self.taken, self.bounds.len());
        self.bounds[first..].iter().map(|(&term, &bound)| (term, bound))
    }

    fn integer(&mut self, original: Term, plain: Term) -> Term {
        let inf = Term::int(Int::Inf);
        let is_inf = |term: &Term| term.equals(inf);
        let args = plain.args();
        let beyond = match plain.op() {
            _ if original.is_opaque() => return self.bounded(original, plain),
            Op::Ite | Op::Min | Op::Max => return plain,
            Op::Const(_) | Op::Add => inf,
            Op::Sub => is_inf(&args[1]).choose(self.bounded(original, stray(plain)), inf),
            _ => self.bounded(original, stray(plain)),
        };
        let finite = !Term::any(args.iter().map(is_inf));
        self.note(original, finite.implies(Term::new(Op::Lt, [plain, inf])));
        finite.choose(plain, beyond)
    }

    fn bounded(&mut self, original: Term, unknown: Term) -> Term {
        self.note(original, unknown.at_most(Term::int(Int::Inf)));
        unknown
    }

    fn note(&mut self, original: Term, bound: Term) {
        self.bounds.entry(original).and_modify(|other| *other = other.and(bound)).or_insert(bound);
    }
}

fn stray(term: Term) -> Term {
    Term::new(Op::Stray(Box::new(term.op().clone())), term.args())
}
