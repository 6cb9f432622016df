//! A small solver for ground formulas over linear integers and opaque operators, all of whose
//! reasoning is in the rules of the kernel.

mod arithmetic;
mod integers;
mod model;
mod sat;
mod simplex;

use logic::{BigInt, Op, OrderedSet, Sort, Term};
use proof::{Literal, Rule, rules};
use rustc_hash::FxHashSet;
use smt::Budget;

use crate::write::Derivation;
use arithmetic::Arithmetic;
use model::Model;
pub use sat::{ClauseId, Origin};
use sat::{Lit, Sat};
use simplex::Conflict;

/// A clause, and the rule that gives it.
#[derive(Clone)]
pub struct Lemma {
    pub rule: Rule,
    pub clause: Vec<Literal>,
}

impl Lemma {
    /// That the premises, whose sum is absurd, do not all hold.
    pub fn refuting(premises: Vec<(BigInt, Literal)>) -> Self {
        let clause = premises.iter().map(|(_, premise)| !*premise).collect();
        Self { rule: Rule::Sum(premises), clause }
    }

    pub fn definition(term: Term, number: usize) -> Option<Self> {
        let clause = rules::definition(term, number).ok()?;
        Some(Self { rule: Rule::Definition(term, number), clause })
    }

    pub fn congruence(a: Term, b: Term) -> Option<Self> {
        Some(Self { rule: Rule::Congruence(a, b), clause: rules::congruence(a, b).ok()? })
    }

    pub fn chain(start: Term, equations: Vec<Term>) -> Option<Self> {
        let clause = rules::chain(start, &equations).ok()?;
        Some(Self { rule: Rule::Chain(start, equations), clause })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unproved {
    /// The lemmas allow the goal to be false.
    Model,
    OutOfSteps,
    OutOfTime,
}

#[derive(Default)]
pub struct Solver {
    sat: Sat,
    arithmetic: Arithmetic,
    /// By variable.
    atoms: OrderedSet<Term>,
    /// By literal: whether a lemma has it. Only then must its truth be borne out by its meaning.
    is_needed: Vec<bool>,
    /// The needed literals that equate terms other than integers and formulas, or deny that.
    equations: Vec<Lit>,
    met: FxHashSet<Term>,
    /// The opaque terms that have arguments.
    calls: Vec<Term>,
    /// The `if`s among the terms.
    choices: Vec<Term>,
    /// Lemmas to add at level 0.
    waiting: Vec<Lemma>,
    /// Lemmas to add once a model breaks them.
    spare: Vec<Lemma>,
    /// How much of the trail the simplex has been told.
    told: usize,
    /// Literals of level 0 that it was told before they were needed.
    late: Vec<Lit>,
    /// How many models have broken a chain of equations.
    unchained: u64,
}

const FIRST_RESTART: u64 = 100;
const STEPS_FOR_A_BOUND: u64 = 2_000;
/// After so many broken chains, each is cut into single links. The equations on the way are new
/// atoms, through which one lemma serves all the paths between two terms.
const WHOLE_CHAINS: u64 = 16;

impl Derivation for Solver {
    fn origin(&self, id: ClauseId) -> &Origin {
        &self.sat.clauses[id].origin
    }

    fn clause(&self, id: ClauseId) -> Vec<Literal> {
        self.sat.clauses[id].lits.iter().map(|&lit| self.literal(lit)).collect()
    }
}

impl Solver {
    pub fn add(&mut self, lemma: Lemma) {
        self.waiting.push(lemma);
    }

    /// Adds a lemma that is unlikely to matter.
    pub fn add_spare(&mut self, lemma: Lemma) {
        self.spare.push(lemma);
    }

    /// Derives a clause that has no literal but `goal`. The count of `steps` is the same on every run.
    pub fn prove(
        &mut self,
        goal: Literal,
        steps: u64,
        budget: Budget,
    ) -> Result<ClauseId, Unproved> {
        self.restart();
        let goal = !self.need(!goal);
        self.restart();
        let (mut spent, start) = (0, self.arithmetic.simplex.work);
        let (mut conflicts, mut next_restart) = (0, FIRST_RESTART);
        loop {
            let is_proved = self.sat.level() == 0 && self.sat.value(goal) == Some(true);
            if let Some(clause) = self.sat.absurdity.or(self.sat.reason(goal).filter(|_| is_proved))
            {
                return Ok(clause);
            }
            let before = self.sat.trail.len();
            let conflict = self.sat.propagate().or_else(|| self.tell_arithmetic());
            spent += 1 + (self.sat.trail.len() - before) as u64;
            if let Some(conflict) = conflict {
                self.sat.learn(conflict);
                self.backtrack(self.sat.level());
                conflicts += 1;
            } else if self.sat.level() == 0 && self.sat.value(goal) == Some(true) {
                continue;
            } else if self.sat.value(goal).is_none() {
                self.sat.decide(!goal);
                continue;
            } else if conflicts >= next_restart {
                next_restart = conflicts + FIRST_RESTART + conflicts / 8;
                self.restart();
            } else if let Some(lit) = self.sat.pick() {
                self.sat.decide(self.arithmetic.easier(lit));
                continue;
            } else {
                spent += (self.met.len() + self.spare.len()) as u64;
                self.refine()?;
            }
            if spent + (self.arithmetic.simplex.work - start) > steps {
                return Err(Unproved::OutOfSteps);
            } else if budget.time_left().is_err() {
                return Err(Unproved::OutOfTime);
            }
        }
    }

    /// Tries to show that each choice with a constant branch lies on one side of that. A sum of many
    /// such choices would otherwise be bounded for each combination of their tests.
    pub fn bound_choices(&mut self, budget: Budget) {
        self.restart();
        for choice in self.choices.clone() {
            let constants = choice.args()[1..].iter().filter(|it| it.as_finite().is_some());
            for bound in constants.flat_map(|&n| [(n, choice), (choice, n)]) {
                let bound = rules::at_most(bound.0, bound.1);
                if self.prove(bound, STEPS_FOR_A_BOUND, budget).is_ok() {
                    self.need(bound);
                    break;
                }
            }
        }
    }

    /// Rules out the present full assignment, unless it is a model.
    fn refine(&mut self) -> Result<(), Unproved> {
        let mut spare = std::mem::take(&mut self.spare);
        let mut model = Model::new(self);
        let mut lemmas = model.broken_chains(self.unchained >= WHOLE_CHAINS);
        let is_unchained = !lemmas.is_empty();
        let mut is_broken = |lemma: &mut Lemma| {
            lemma.clause.iter().all(|&literal| model.truth(literal) == Some(false))
        };
        if lemmas.is_empty() {
            lemmas.extend(spare.extract_if(.., &mut is_broken));
            lemmas.extend(model.broken_congruences());
        }
        let unread = |lemma: &mut Lemma| lemma.clause.iter().any(|&l| model.truth(l).is_none());
        if lemmas.is_empty() {
            lemmas.extend(spare.extract_if(.., unread));
        }
        self.spare = spare;
        self.unchained += u64::from(is_unchained);
        if lemmas.is_empty() {
            let split = self.arithmetic.split().ok_or(Unproved::Model)?;
            self.backtrack(0);
            self.need(split);
            self.need(!split);
        }
        self.waiting.extend(lemmas);
        self.restart();
        Ok(())
    }

    fn backtrack(&mut self, level: usize) {
        self.sat.backtrack(level);
        self.arithmetic.simplex.backtrack(level);
        self.told = self.told.min(self.sat.settled());
    }

    /// Goes back to level 0, and adds the lemmas that wait. The first to come is dealt with first.
    fn restart(&mut self) {
        self.backtrack(0);
        self.waiting.reverse();
        while let Some(Lemma { rule, clause }) = self.waiting.pop() {
            // A definition does not make the other side of its own formula matter.
            let defined = if let Rule::Definition(term, _) = rule { Some(term) } else { None };
            let lit = |literal: Literal| {
                if Some(literal.atom) == defined { self.lit(literal) } else { self.need(literal) }
            };
            let lits = clause.into_iter().map(lit).collect();
            self.sat.add(lits, Origin::Rule(rule));
        }
    }

    /// Gives a clause that is false, if the true comparisons cannot all hold.
    fn tell_arithmetic(&mut self) -> Option<ClauseId> {
        let conflict = self.bound_unknowns().err()?;
        let premises = self.arithmetic.premises(conflict);
        let lits = premises.iter().map(|(_, lit)| !*lit).collect();
        let premises = premises.into_iter().map(|(factor, lit)| (factor, self.literal(lit)));
        let rule = Rule::Sum(premises.collect());
        Some(self.sat.record(lits, Origin::Rule(rule)))
    }

    fn bound_unknowns(&mut self) -> Result<(), Conflict> {
        self.late.drain(..).try_for_each(|lit| self.arithmetic.assert(lit, 0))?;
        while let Some(&lit) = self.sat.trail.get(self.told) {
            self.arithmetic.assert(lit, self.sat.level())?;
            self.told += 1;
        }
        self.arithmetic.simplex.check()
    }

    fn lit(&mut self, literal: Literal) -> Lit {
        let (var, is_new) = self.atoms.insert_full(literal.atom);
        if is_new {
            self.sat.add_variable();
            self.is_needed.extend([false; 2]);
        }
        Lit::new(var, literal.holds)
    }

    fn literal(&self, lit: Lit) -> Literal {
        Literal { atom: self.atoms[lit.var()], holds: lit.holds() }
    }

    /// Sees to it that `literal` is true only where what it says is.
    fn need(&mut self, literal: Literal) -> Lit {
        let (lit, atom) = (self.lit(literal), literal.atom);
        if std::mem::replace(&mut self.is_needed[lit.0], true) {
            return lit;
        }
        self.sat.prefer(lit);
        let of_sides = atom.args().first().map(|side| side.sort());
        match (atom.op(), of_sides) {
            (Op::Eq, Some(Sort::Int)) if !literal.holds => self.define(atom, Some(!literal)),
            (Op::Le | Op::Lt | Op::Eq, Some(Sort::Int)) => {
                self.waiting.extend(self.arithmetic.watch(lit, literal));
                self.late.extend((self.sat.value(lit) == Some(true)).then_some(lit));
            }
            (Op::Eq, Some(sort)) if sort != Sort::Bool => {
                self.equations.push(lit);
                self.sat.prefer(Lit::new(lit.var(), false));
            }
            _ if atom.is_opaque() => {}
            _ => {
                self.define(atom, Some(!literal));
                return lit;
            }
        }
        self.meet(atom);
        lit
    }

    /// Adds the clauses that define `term`: for a formula, those that start with `first`.
    fn define(&mut self, term: Term, first: Option<Literal>) {
        let lemma = |number| Lemma::definition(term, number);
        let is_wanted = |lemma: &Lemma| first.is_none_or(|first| lemma.clause[0] == first);
        self.waiting.extend((0..).map_while(lemma).filter(is_wanted));
    }

    /// Takes note of an atom or a term, and of the terms in it.
    fn meet(&mut self, term: Term) {
        if !self.met.insert(term) {
            return;
        }
        self.choices.extend((*term.op() == Op::Ite).then_some(term));
        let args = match term.op() {
            // The clauses that define these bring in their arguments.
            Op::Ite | Op::Min | Op::Max => return self.define(term, None),
            _ => term.ground_args(),
        };
        for &arg in args {
            if arg.sort() == Sort::Bool {
                self.need(arg.into());
                self.need(!Literal::from(arg));
            } else {
                self.meet(arg);
            }
        }
        if term.is_opaque() && !args.is_empty() {
            self.calls.push(term);
        }
    }

    fn truth(&self, atom: Term) -> bool {
        let var = self.atoms.get_index_of(&atom);
        var.is_some_and(|var| self.sat.value(Lit::new(var, true)) == Some(true))
    }

    /// The equations of [`Self::equations`] that are needed to hold and do, or else to fail.
    fn true_equations(&self, holds: bool) -> impl Iterator<Item = Term> {
        let is_true = move |lit: &&Lit| lit.holds() == holds && self.sat.value(**lit) == Some(true);
        self.equations.iter().filter(is_true).map(|lit| self.atoms[lit.var()])
    }
}
