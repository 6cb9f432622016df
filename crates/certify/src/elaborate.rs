//! Proves one function's obligations again, in the rules of the kernel.
//!
//! The ledger takes them in turn. What it leaves goes to one solver, with the instances that the
//! function as a whole calls for. An obligation that needs more goes to the prover, which says
//! what instances will do.

use anf::Program;
use effects::{Conditions, Obligation};
use logic::Term;
use proof::limits::Work;
use proof::{Fault, Goal, Kernel, Rule};
use prover::{Effort, Fact, Prover, Reason, Search, refutation};
use vcgen::Query;

use crate::ledger::Ledger;
use crate::narrow;
use crate::solver::{ClauseId, Lemma, Solver, Unproved};
use crate::write::{Numbers, Writer};

/// What the solver may spend on an obligation with the instances of the whole function.
const FIRST_STEPS: u64 = 1_000_000;
/// What it may spend with the obligation's own, before an unsat core narrows the question down.
const SECOND_STEPS: u64 = 100_000;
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
    let ledger = (Ledger::new(task.program.infinity), Numbers::default());
    let mut elaborator =
        Elaborator { task, conditions, writer, lemmas: Vec::new(), ledger, whole: None };
    match elaborator.all() {
        Ok(()) => Ok(elaborator.writer.text),
        Err(trouble) => Err((elaborator.writer.kernel.goal().map(|goal| goal.obligation), trouble)),
    }
}

/// The facts that show `formulas` contradictory, if the prover finds any.
pub fn refuting(prover: &Prover, formulas: &[Term], effort: Effort) -> Option<Vec<Fact>> {
    match verify::reproducibly(|| prover.satisfy(formulas, effort)) {
        Search::Impossible(facts) => Some(facts),
        _ => None,
    }
}

struct Elaborator<'a> {
    task: &'a Task<'a>,
    conditions: &'a Conditions,
    writer: Writer<'a>,
    /// The users' axioms that bear on the function, and what is known so far.
    lemmas: Vec<Lemma>,
    ledger: (Ledger, Numbers),
    /// Started for the first goal that the ledger leaves.
    whole: Option<Whole>,
}

/// A solver with the instances for the function as a whole.
struct Whole {
    solver: Solver,
    numbers: Numbers,
    instances: Vec<Lemma>,
    /// How many of the lemmas it has.
    told: usize,
}

impl Elaborator<'_> {
    fn all(&mut self) -> Result<(), Trouble> {
        let Task { program, prover, contradiction } = self.task;
        if self.writer.kernel.goal().is_none() {
            return Ok(());
        }
        let bearing = prover.axioms.bearing_on(self.conditions.formulas(), prover.specs);
        for (at, axiom) in program.axioms.iter().enumerate() {
            if contradiction.is_some() || bearing.contains(&axiom.formula) {
                self.give(Rule::Assumed(at), axiom.formula, true)?;
            }
        }
        let (mut known, mut booked) = (0, None);
        while let Some(goal) = self.writer.kernel.goal() {
            prover.budget.time_left().map_err(|_| Trouble::Unproved(Unproved::OutOfTime))?;
            while let Some(&fact) = self.writer.kernel.known().get(known) {
                self.give(Rule::Known(known), fact, booked != Some(fact))?;
                known += 1;
            }
            let (ledger, numbers) = &mut self.ledger;
            ledger.read(self.writer.kernel.normal(refutation(goal.obligation.goal()))?);
            let written = ledger
                .prove(goal.literal)
                .map(|it| self.writer.conclude(&ledger.steps, it, numbers));
            // The ledger does not add up its sums. A slip there is a fault, but need cost no certificate.
            debug_assert!(!matches!(written, Some(Err(_))), "{written:?}");
            if let Some(Ok(())) = written {
                booked = Some(goal.obligation.goal());
            } else {
                self.solve(goal, &bearing)?;
            }
        }
        Ok(())
    }

    /// What the ledger has just proved is no news to it.
    fn give(&mut self, rule: Rule, formula: Term, is_news: bool) -> Result<(), Fault> {
        let normal = self.writer.kernel.normal(formula)?;
        let lemma = Lemma { rule, clause: vec![self.ledger.0.read(normal).into()] };
        if is_news {
            self.ledger.0.assume(lemma.clone());
        }
        self.lemmas.push(lemma);
        Ok(())
    }

    fn solve(&mut self, goal: Goal, axioms: &[Term]) -> Result<(), Trouble> {
        let _span = tracing::debug_span!("search", code = %goal.obligation.code).entered();
        let mut whole = self.whole.take().unwrap_or_else(|| self.start(axioms));
        let told = std::mem::replace(&mut whole.told, self.lemmas.len());
        self.lemmas[told..].iter().for_each(|lemma| whole.solver.add(lemma.clone()));
        match whole.solver.prove(goal.literal, FIRST_STEPS, self.task.prover.budget) {
            Ok(last) => self.writer.conclude(&whole.solver, last, &mut whole.numbers)?,
            Err(_) => {
                let (own, last) = self.alone(goal, &whole.instances).map_err(Trouble::Unproved)?;
                self.writer.conclude(&own, last, &mut Numbers::default())?;
            }
        }
        self.whole = Some(whole);
        Ok(())
    }

    /// With the instances that verification starts from.
    fn start(&self, axioms: &[Term]) -> Whole {
        let (facts, spare) = match &self.task.contradiction {
            Some(facts) => (facts.clone(), Vec::new()),
            None => first_stage(self.task.program, axioms, self.conditions),
        };
        let (facts, spare, mut solver) = (instances(facts), instances(spare), Solver::default());
        facts.iter().for_each(|lemma| solver.add(lemma.clone()));
        spare.iter().for_each(|lemma| solver.add_spare(lemma.clone()));
        Whole { solver, numbers: Numbers::default(), instances: [facts, spare].concat(), told: 0 }
    }

    /// Proves one goal in a solver of its own.
    fn alone(&self, goal: Goal, usual: &[Lemma]) -> Result<(Solver, ClauseId), Unproved> {
        let _span = tracing::debug_span!("alone").entered();
        let prover = &self.task.prover;
        let known = self.writer.kernel.known().iter().copied();
        let question = prover.entailment(known, goal.obligation.goal()).question();
        let found = match self.task.contradiction {
            None => refuting(prover, &question, Effort::Full).map(instances),
            Some(_) => None,
        };
        let lemmas: Vec<_> = self.lemmas.iter().chain(found.as_deref().unwrap_or(usual)).collect();
        let attempt = |lemmas: &[&Lemma], steps, is_last| {
            let _span = tracing::debug_span!("attempt", lemmas = lemmas.len()).entered();
            let mut solver = Solver::default();
            lemmas.iter().for_each(|&lemma| solver.add(lemma.clone()));
            if is_last {
                solver.bound_choices(prover.budget);
            }
            solver.prove(goal.literal, steps, prover.budget).map(|last| (solver, last))
        };
        attempt(&lemmas, SECOND_STEPS, false).or_else(|_| {
            let steps = prover.budget.rlimit.saturating_mul(STEPS_PER_RLIMIT).max(FIRST_STEPS);
            attempt(&narrow::core(prover, &lemmas, goal.literal).unwrap_or(lemmas), steps, true)
        })
    }
}

/// The facts of the first stage for all obligations together: the likely ones, and the spare ones.
fn first_stage(
    program: &Program,
    axioms: &[Term],
    conditions: &Conditions,
) -> (Vec<Fact>, Vec<Fact>) {
    let mut query = Query::new(&program.specs, program.infinity);
    let knowledge = conditions.knowledge_before(conditions.steps.len());
    let goals = conditions.obligations().map(|(_, obligation)| refutation(obligation.goal()));
    // Whatever instances there are when the query outgrows its limit are as good as any.
    _ = (axioms.iter().copied().chain(knowledge).chain(goals))
        .try_for_each(|formula| query.assume(formula))
        .and_then(|()| query.saturate());
    let (likely, spare) = (query.take_facts(), query.broken_facts(&Default::default()));
    (query.lowered(likely), query.lowered(spare))
}

/// The facts that hold whatever the question.
fn instances(facts: Vec<Fact>) -> Vec<Lemma> {
    let valid = facts.into_iter().filter(|fact| !matches!(fact.reason, Reason::Given));
    valid
        .map(|fact| Lemma { rule: Rule::Valid(fact.reason), clause: vec![fact.formula.into()] })
        .collect()
}
