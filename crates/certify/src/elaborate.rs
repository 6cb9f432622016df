//! Proves one function's obligations again, in the rules of the kernel.
//!
//! One solver takes them in turn, with the instances that the function as a whole calls for. An
//! obligation that needs more goes to the prover, which says what instances will do.

use anf::Program;
use effects::{Conditions, Obligation};
use logic::Term;
use proof::limits::Work;
use proof::{Fault, Goal, Kernel, Literal, Rule};
use prover::{Effort, Fact, Prover, Reason, Search, refutation};
use vcgen::Query;

use crate::solver::{ClauseId, Lemma, Solver, Unproved};
use crate::write::{Numbers, Writer};

/// What the solver may spend on an obligation before an unsat core narrows the question down.
const FIRST_STEPS: u64 = 1_000_000;
/// What it may spend on the core, for each step of the budget that verification has.
const STEPS_PER_RLIMIT: u64 = 100;

pub struct Task<'a> {
    pub program: &'a Program,
    pub prover: Prover<'a>,
    /// The facts by which the users' axioms contradict each other, if they do.
    pub contradiction: Option<Vec<Fact>>,
}

pub enum Trouble {
    Unproved(Unproved),
    Refused(Fault),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Refused(fault)
    }
}

/// The steps that prove all of `conditions`, or else the obligation at which that fell short.
pub fn function<'a>(
    task: &'a Task,
    conditions: &'a Conditions,
) -> Result<String, (Option<&'a Obligation>, Trouble)> {
    let kernel = Kernel::new(task.program, conditions, Work::UNLIMITED);
    let kernel = kernel.map_err(|fault| (None, fault.into()))?;
    let writer = Writer { kernel, text: String::new() };
    let mut elaborator = Elaborator { task, writer, lemmas: Vec::new(), instances: Vec::new() };
    match elaborator.all(conditions) {
        Ok(()) => Ok(elaborator.writer.text),
        Err(trouble) => Err((elaborator.writer.kernel.goal().map(|goal| goal.obligation), trouble)),
    }
}

/// The facts that show `formulas` contradictory, if the prover finds any.
pub fn refuting(prover: &Prover, formulas: &[Term], effort: Effort) -> Option<Vec<Fact>> {
    let all = Term::all(formulas.iter().copied());
    let is_real = |model: &_| (prover.evaluate(all, model) == Ok(true)).then_some(());
    match verify::reproducibly(|| prover.search(formulas, effort, is_real)) {
        Search::Impossible(facts) => Some(facts),
        _ => None,
    }
}

struct Elaborator<'a> {
    task: &'a Task<'a>,
    writer: Writer<'a>,
    /// The users' axioms that bear on the function, and what is known so far.
    lemmas: Vec<Lemma>,
    /// For the function as a whole.
    instances: Vec<Lemma>,
}

impl Elaborator<'_> {
    fn all(&mut self, conditions: &Conditions) -> Result<(), Trouble> {
        if self.writer.kernel.goal().is_none() {
            return Ok(());
        }
        let (mut solver, mut numbers) = (self.start(conditions)?, Numbers::default());
        let mut known = 0;
        while let Some(goal) = self.writer.kernel.goal() {
            while let Some(&fact) = self.writer.kernel.known().get(known) {
                self.give(Rule::Known(known), fact, &mut solver)?;
                known += 1;
            }
            match solver.prove(goal.literal, FIRST_STEPS, self.task.prover.budget.deadline) {
                Ok(last) => self.writer.conclude(&solver, last, &mut numbers)?,
                Err(unproved) => {
                    let (own, last) = self.alone(goal, unproved).map_err(Trouble::Unproved)?;
                    self.writer.conclude(&own, last, &mut Numbers::default())?;
                }
            }
        }
        Ok(())
    }

    /// A solver with the axioms, and with the instances that verification starts from.
    fn start(&mut self, conditions: &Conditions) -> Result<Solver, Fault> {
        let Task { program, prover, contradiction } = self.task;
        let mut solver = Solver::default();
        let bearing = prover.axioms.bearing_on(conditions.formulas(), prover.specs);
        for (at, axiom) in program.axioms.iter().enumerate() {
            if contradiction.is_some() || bearing.contains(&axiom.formula) {
                self.give(Rule::Assumed(at), axiom.formula, &mut solver)?;
            }
        }
        let (facts, spare) = match contradiction {
            Some(facts) => (facts.clone(), Vec::new()),
            None => first_stage(program, bearing, conditions),
        };
        let (facts, spare) = (instances(facts), instances(spare));
        facts.iter().for_each(|lemma| solver.add(lemma.clone()));
        spare.iter().for_each(|lemma| solver.add_spare(lemma.clone()));
        self.instances = [facts, spare].concat();
        Ok(solver)
    }

    fn give(&mut self, rule: Rule, formula: Term, solver: &mut Solver) -> Result<(), Fault> {
        let normal = self.writer.kernel.normal(formula)?;
        let lemma = Lemma { rule, clause: vec![self.writer.kernel.lowered(normal).into()] };
        solver.add(lemma.clone());
        self.lemmas.push(lemma);
        Ok(())
    }

    /// Proves one goal in a solver of its own.
    fn alone(&self, goal: Goal, first: Unproved) -> Result<(Solver, ClauseId), Unproved> {
        let _span = tracing::debug_span!("alone", code = %goal.obligation.code, ?first).entered();
        let prover = &self.task.prover;
        let known = self.writer.kernel.known().iter().copied();
        let question = prover.entailment(known, goal.obligation.goal()).question();
        let found = match self.task.contradiction {
            None => refuting(prover, &question, Effort::Full).map(instances),
            Some(_) => None,
        };
        let lemmas: Vec<_> =
            self.lemmas.iter().chain(found.as_ref().unwrap_or(&self.instances)).collect();
        let attempt = |lemmas: &[&Lemma], steps| {
            let mut solver = Solver::default();
            lemmas.iter().for_each(|&lemma| solver.add(lemma.clone()));
            solver.prove(goal.literal, steps, prover.budget.deadline).map(|last| (solver, last))
        };
        attempt(&lemmas, FIRST_STEPS).or_else(|_| {
            let steps = prover.budget.rlimit.saturating_mul(STEPS_PER_RLIMIT).max(FIRST_STEPS);
            attempt(&self.core(&lemmas, goal.literal).unwrap_or(lemmas), steps)
        })
    }

    /// The lemmas that the prover's solver needs for `goal`.
    fn core<'l>(&self, lemmas: &[&'l Lemma], goal: Literal) -> Option<Vec<&'l Lemma>> {
        let formula = |literal: &Literal| if literal.holds { literal.atom } else { !literal.atom };
        let clauses = lemmas.iter().map(|lemma| Term::any(lemma.clause.iter().map(formula)));
        let formulas: Vec<_> = clauses.chain([formula(&!goal)]).collect();
        let prover = &self.task.prover;
        let core = prover.backend.evidence(&formulas, false, prover.budget).ok()?.core?;
        Some(core.into_iter().filter_map(|at| lemmas.get(at).copied()).collect())
    }
}

/// The facts of the first stage for all obligations together: the likely ones, and the spare ones.
fn first_stage(
    program: &Program,
    axioms: Vec<Term>,
    conditions: &Conditions,
) -> (Vec<Fact>, Vec<Fact>) {
    let mut query = Query::new(&program.specs, program.infinity);
    let knowledge = conditions.knowledge_before(conditions.steps.len());
    let goals = conditions.obligations().map(|(_, obligation)| refutation(obligation.goal()));
    // Whatever instances there are when the query outgrows its limit are as good as any.
    _ = (axioms.into_iter().chain(knowledge).chain(goals))
        .try_for_each(|formula| query.assume(formula))
        .and_then(|()| query.saturate());
    (query.take_facts(), query.broken_facts(&Default::default()))
}

/// The facts that hold whatever the question.
fn instances(facts: Vec<Fact>) -> Vec<Lemma> {
    let valid = facts.into_iter().filter(|fact| !matches!(fact.reason, Reason::Given));
    valid
        .map(|fact| Lemma { rule: Rule::Valid(fact.reason), clause: vec![fact.formula.into()] })
        .collect()
}
