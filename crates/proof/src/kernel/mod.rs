//! Replays the proof of one function's obligations.
//!
//! Each step adds a clause that is true, for all values of the variables, wherever the users'
//! axioms and the knowledge before the present obligation are. Knowledge only grows, so a clause
//! stays good for later obligations. No rule needs a fresh name: a witness is a function of its
//! quantifier, and knowledge never mentions the resource at which goals are read.

mod clauses;
mod literal;
pub mod rules;
mod sorts;
mod sum;
mod terms;

use anf::Program;
use effects::{Conditions, Obligation, Step};
use logic::{BigInt, Op, Term};
use reduction::{Finitiser, Normaliser, Reason, TooLarge};

use crate::Fault;
use crate::fault::{Checked, require};
use crate::limits::Work;
use clauses::Clauses;
pub use literal::Literal;
pub(crate) use sorts::Language;
pub use sum::Sum;
pub use terms::Terms;
pub(crate) use terms::heft;

/// A way to get a clause. Its terms are closed and have numbers.
#[derive(Clone, Debug)]
pub enum Rule {
    /// What the function's conditions make known, counted from 0.
    Known(usize),
    /// One of the users' axioms.
    Assumed(usize),
    Valid(Reason),
    Definition(Term, usize),
    Congruence(Term, Term),
    Chain(Term, Vec<Term>),
    Sum(Vec<(BigInt, Literal)>),
    /// The clause, by unit propagation over the clauses with these numbers.
    Propagation(Vec<Literal>, Vec<usize>),
}

/// An obligation, and the literal that proves it.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub obligation: &'a Obligation,
    pub literal: Literal,
}

pub struct Kernel<'a> {
    program: &'a Program,
    /// The steps after the goal.
    later: std::slice::Iter<'a, Step>,
    known: Vec<Term>,
    goal: Option<Goal<'a>>,
    normaliser: Normaliser<'a>,
    /// Present under `use infinity`.
    finitiser: Option<Finitiser>,
    clauses: Clauses,
    pub terms: Terms,
    pub(crate) work: Work,
}

impl<'a> Kernel<'a> {
    /// Starts at the first obligation.
    pub fn new(program: &'a Program, conditions: &'a Conditions, work: Work) -> Checked<Self> {
        let mut kernel = Self {
            program,
            later: conditions.steps.iter(),
            known: Vec::new(),
            goal: None,
            normaliser: Normaliser::new(&program.specs),
            finitiser: program.infinity.then(Finitiser::default),
            clauses: Clauses::default(),
            terms: Terms::default(),
            work,
        };
        kernel.advance()?;
        Ok(kernel)
    }

    /// None once all obligations are proved.
    pub fn goal(&self) -> Option<Goal<'a>> {
        self.goal
    }

    /// What [`Rule::Known`] can give at present.
    pub fn known(&self) -> &[Term] {
        &self.known
    }

    /// Proves the goal by unit propagation, and goes on to the next.
    pub fn conclude(&mut self, hints: &[usize]) -> Checked {
        let goal = self.goal.ok_or(Fault::Unknown("obligation"))?;
        self.clauses.imply(&[goal.literal], hints, &mut self.terms, &mut self.work)?;
        self.known.extend(goal.obligation.assumed.then(|| goal.obligation.goal()));
        self.advance()
    }

    fn advance(&mut self) -> Checked {
        self.goal = None;
        while let Some(step) = self.later.next() {
            if let Step::Obligation(obligation) = step {
                let refutation = self.normal(reduction::refutation(obligation.goal()))?;
                let literal = !self.ground(refutation);
                self.goal = Some(Goal { obligation, literal });
                break;
            }
            self.known.extend(step.knowledge());
        }
        Ok(())
    }

    pub(crate) fn define(&mut self, op: Op, args: Vec<Term>) -> Checked {
        self.terms.define(op, args, Language::Proofs(self.program), &mut self.work)
    }

    /// Adds the clause that `rule` gives, and tells its number.
    pub fn apply(&mut self, rule: &Rule) -> Checked<usize> {
        let before = self.terms.count();
        let clause = self.clause(rule)?;
        let number = self.clauses.add(&clause, &mut self.terms);
        self.work.spend(8 * clause.len() as u64)?;
        // The size of the program's own formulas is not the certificate's doing.
        if !matches!(rule, Rule::Known(_) | Rule::Assumed(_)) {
            self.work.build((self.terms.count() - before) as u64)?;
        }
        Ok(number)
    }

    fn clause(&mut self, rule: &Rule) -> Checked<Vec<Literal>> {
        let formula = match rule {
            Rule::Known(at) => self.normal(*self.known.get(*at).ok_or(Fault::Unknown("fact"))?)?,
            Rule::Assumed(at) => {
                self.normal(self.program.axioms.get(*at).ok_or(Fault::Unknown("axiom"))?.formula)?
            }
            Rule::Valid(Reason::BelowInfinity(term)) => return self.below_infinity(*term),
            Rule::Valid(reason) => self.instance(reason)?,
            Rule::Definition(term, number) => return rules::definition(*term, *number),
            Rule::Congruence(a, b) => {
                self.work.spend(a.args().len() as u64 + heft(*a))?;
                return rules::congruence(*a, *b);
            }
            Rule::Chain(start, equations) => return rules::chain(*start, equations),
            Rule::Sum(premises) => return sum::refute(premises, &self.terms, &mut self.work),
            Rule::Propagation(claim, hints) => {
                self.clauses.imply(claim, hints, &mut self.terms, &mut self.work)?;
                return Ok(claim.clone());
            }
        };
        Ok(vec![self.ground(formula)])
    }

    fn instance(&mut self, reason: &Reason) -> Checked<Term> {
        let args = match reason {
            Reason::Axiom(axiom, args) if axiom.accepts(args) => &args[..],
            Reason::Instance { quantifier, at } if quantifier.bound_sort() == Some(at.sort()) => {
                terms::binds_only(*quantifier, at.sort(), &mut self.work)?;
                &[*quantifier, *at]
            }
            Reason::Witness { quantifier } if let Some(sort) = quantifier.bound_sort() => {
                terms::binds_only(*quantifier, sort, &mut self.work)?;
                &[*quantifier]
            }
            _ => return Err(Fault::Misapplied),
        };
        for &arg in args {
            self.terms.may_build_on(arg)?;
            self.work.spend(16 * heft(arg))?;
        }
        reason.formula().ok_or(Fault::Misapplied)
    }

    fn below_infinity(&mut self, term: Term) -> Checked<Vec<Literal>> {
        let bound = self.finitiser.as_mut().and_then(|finitiser| finitiser.bound(term));
        require(bound.is_some(), Fault::Misapplied)?;
        Ok(bound.into_iter().map(Literal::from).collect())
    }

    /// A formula of the program in the language of the axioms.
    pub fn normal(&mut self, formula: Term) -> Checked<Term> {
        self.normaliser.normalise(formula).map_err(|TooLarge| Fault::Exceeds("unfolding"))
    }

    /// Both forms get numbers: instances are taken at terms of the first, and all else is about the second.
    fn ground(&mut self, formula: Term) -> Literal {
        self.terms.add(formula);
        let lowered = self.finitiser.as_mut().map_or(formula, |finitiser| finitiser.lower(formula));
        let literal = Literal::from(lowered);
        self.terms.add(literal.atom);
        literal
    }
}
