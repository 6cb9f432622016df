//! Ground formulas over integers with `inf`, as a solver finds them easiest: each integer is a
//! flag that says whether it is `inf`, and a plain number that counts only if it is not.
//!
//! Sums then need no case split. Certificates keep the [`Finitiser`](crate::Finitiser)'s reading, in
//! which each has one; the two allow the same models.

use logic::{Int, Op, OrderedSet, Sort, SpecId, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Flags {
    integers: FxHashMap<Term, Flagged>,
    others: FxHashMap<Term, Term>,
    /// The opaque operators that have a function for their flag.
    flagged: OrderedSet<Op>,
    mentions: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Flagged {
    is_inf: Term,
    number: Term,
}

impl Flagged {
    fn finite(number: Term) -> Self {
        Self { is_inf: Term::bool(false), number }
    }

    fn choose(test: Term, a: Self, b: Self) -> Self {
        Self { is_inf: test.choose(a.is_inf, b.is_inf), number: test.choose(a.number, b.number) }
    }

    fn at_most(self, other: Self) -> Term {
        other.is_inf.or((!self.is_inf).and(self.number.at_most(other.number)))
    }

    fn equals(self, other: Self) -> Term {
        let finite = [!self.is_inf, !other.is_inf, self.number.equals(other.number)];
        self.is_inf.and(other.is_inf).or(Term::all(finite))
    }
}

impl Flags {
    /// Formulas that say nothing, but name what was met since the last call and may have been
    /// folded away. A solver is asked only about what it has been told of.
    pub fn take_mentions(&mut self) -> Vec<Term> {
        self.mentions.drain(..).map(|term| Term::new(Op::Eq, [term, term])).collect()
    }

    /// An integer becomes one number, with an unknown one standing for `inf`.
    pub fn term(&mut self, term: Term) -> Term {
        if term.sort() == Sort::Int {
            let Flagged { is_inf, number } = self.integer(term);
            return is_inf.choose(Term::int(Int::Inf), number);
        } else if let Some(&known) = self.others.get(&term) {
            return known;
        }
        let plain = match (term.op(), term.args()) {
            (op @ (Op::Le | Op::Lt | Op::Eq), &[a, b]) if a.sort() == Sort::Int => {
                let (a, b) = (self.integer(a), self.integer(b));
                match op {
                    Op::Le => a.at_most(b),
                    Op::Lt => !b.at_most(a),
                    _ => a.equals(b),
                }
            }
            _ => self.rebuilt(term),
        };
        self.others.insert(term, plain);
        plain
    }

    /// What to ask a model about `term`, and whether that is `inf`.
    pub fn value_and_flag(&mut self, term: Term) -> (Term, Term) {
        if term.sort() != Sort::Int {
            return (self.term(term), Term::bool(false));
        }
        let Flagged { is_inf, number } = self.integer(term);
        (number, is_inf)
    }

    fn rebuilt(&mut self, term: Term) -> Term {
        let args: Vec<_> = term.ground_args().iter().map(|&arg| self.term(arg)).collect();
        let plain = if args.is_empty() { term } else { Term::new(term.op().clone(), args) };
        self.mentions.extend((term.is_opaque() || term.sort() == Sort::Str).then_some(plain));
        plain
    }

    fn integer(&mut self, term: Term) -> Flagged {
        if let Some(&known) = self.integers.get(&term) {
            return known;
        }
        let flagged = match (term.op(), term.args()) {
            (Op::Const(_), _) => {
                let number = term.as_finite().map_or(Term::int(0), |_| term);
                Flagged { is_inf: Term::bool(number != term), number }
            }
            (Op::Len | Op::Chars, _) => Flagged::finite(self.rebuilt(term)),
            _ if term.is_opaque() => self.unknown(term),
            (Op::Ite, &[test, a, b]) => {
                Flagged::choose(self.term(test), self.integer(a), self.integer(b))
            }
            _ => self.arithmetic(term),
        };
        self.integers.insert(term, flagged);
        flagged
    }

    fn unknown(&mut self, term: Term) -> Flagged {
        // With numbers for its arguments, a product of unknowns might look like a linear one.
        let op = Op::Stray(Box::new(term.op().clone()));
        let args: Vec<_> = term.args().iter().map(|&arg| self.term(arg)).collect();
        let id = SpecId(usize::MAX - self.flagged.insert_full(op.clone()).0);
        let (is_inf, number) = (Term::new(Op::Spec(id, Sort::Bool), &*args), Term::new(op, args));
        self.mentions.extend([is_inf, number]);
        Flagged { is_inf, number }
    }

    fn arithmetic(&mut self, term: Term) -> Flagged {
        let args: Vec<_> = term.args().iter().map(|&arg| self.integer(arg)).collect();
        let numbers: Vec<_> = args.iter().map(|arg| arg.number).collect();
        let is_inf = Term::any(args.iter().map(|arg| arg.is_inf));
        let usual = Flagged { is_inf, number: Term::new(term.op().clone(), numbers) };
        if let (Op::Min, &[a, b], None) = (term.op(), &args[..], is_inf.as_bool().filter(|it| !it))
        {
            let number = a.at_most(b).choose(a.number, b.number);
            return Flagged { is_inf: a.is_inf.and(b.is_inf), number };
        }
        let is_stray = Term::any(term.finite_operands().iter().map(|&it| self.integer(it).is_inf));
        match is_stray.as_bool() {
            Some(false) => usual,
            _ => {
                let stray = Term::new(Op::Stray(Box::new(term.op().clone())), term.args());
                Flagged::choose(is_stray, self.unknown(stray), usual)
            }
        }
    }
}
