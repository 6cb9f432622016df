//! Ground formulas over integers with `inf` to ground formulas over plain integers.
//!
//! A query mentions finitely many integers, so `inf` can be taken for an unknown number above
//! all the finite ones. Comparisons then need no change; arithmetic asks for `inf` first.

use logic::{Int, Op, Sort, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Finitiser {
    done: FxHashMap<Term, Term>,
    bounds: Vec<Term>,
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

    /// That `inf` is large enough for the terms lowered since the last call.
    pub fn take_bounds(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.bounds)
    }

    fn integer(&mut self, original: Term, plain: Term) -> Term {
        let inf = Term::int(Int::Inf);
        let is_inf = |term: &Term| term.equals(inf);
        let args = plain.args();
        let beyond = match plain.op() {
            _ if original.is_opaque() => return self.bounded(plain),
            Op::Ite | Op::Min | Op::Max => return plain,
            Op::Const(_) | Op::Add => inf,
            Op::Sub => is_inf(&args[1]).choose(self.stray(plain), inf),
            _ => self.stray(plain),
        };
        let finite = !Term::any(args.iter().map(is_inf));
        self.bounds.push(finite.implies(Term::new(Op::Lt, [plain, inf])));
        finite.choose(plain, beyond)
    }

    fn stray(&mut self, term: Term) -> Term {
        self.bounded(Term::new(Op::Stray(Box::new(term.op().clone())), term.args()))
    }

    fn bounded(&mut self, unknown: Term) -> Term {
        self.bounds.push(unknown.at_most(Term::int(Int::Inf)));
        unknown
    }
}
