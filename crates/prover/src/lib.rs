//! Decides entailments: grounds them with `vcgen`, asks a solver, and evaluates what comes back.
//! Knows no programs.

mod axioms;
mod doubt;
mod memory;
mod search;
mod session;
mod sift;
mod sizes;
mod tally;

use logic::{Evaluator, SpecFn, Stuck, Term};
use smt::{Backend, Budget};

pub use axioms::Axioms;
pub use doubt::Doubt;
pub use memory::Memory;
pub use search::{Effort, Search};
pub use session::Session;
pub use sift::Line;
pub use vcgen::{Fact, Model, Reason, refutation};

#[derive(Clone, Copy)]
pub struct Prover<'a> {
    pub specs: &'a [SpecFn],
    pub axioms: &'a Axioms,
    pub infinity: bool,
    pub backend: &'a Backend,
    pub budget: Budget,
    pub memory: Option<&'a Memory>,
}

/// That `goal` holds wherever all `hypotheses` do.
#[derive(Clone, Debug)]
pub struct Entailment {
    pub hypotheses: Vec<Term>,
    pub goal: Term,
}

#[derive(Clone, Debug)]
pub enum Decision {
    Proved,
    /// Evaluation shows the hypotheses true and the goal false.
    Refuted(Model),
    Undecided(Doubt),
}

impl Prover<'_> {
    /// `goal` from `facts` and the axioms that bear on them.
    pub fn entailment(&self, facts: impl IntoIterator<Item = Term>, goal: Term) -> Entailment {
        let facts: Vec<_> = facts.into_iter().collect();
        let mut hypotheses =
            self.axioms.bearing_on(facts.iter().copied().chain([goal]), self.specs);
        hypotheses.extend(facts);
        Entailment { hypotheses, goal }
    }

    pub fn decide(&self, entailment: &Entailment) -> Decision {
        let facts = entailment.hypotheses.iter().copied().map(Line::Fact);
        let lines: Vec<_> = facts.chain([Line::Goal(entailment.goal)]).collect();
        match self.recall(&lines, || self.counterexample(entailment)) {
            Ok(None) => Decision::Proved,
            Ok(Some(model)) => Decision::Refuted(model),
            Err(doubt) => Decision::Undecided(doubt),
        }
    }

    fn counterexample(&self, entailment: &Entailment) -> Result<Option<Model>, Doubt> {
        let violated = entailment.violated();
        let mut stuck = None;
        let is_real = |model: &Model| {
            let truth = self.evaluate(violated, model).inspect_err(|why| stuck = Some(*why));
            (truth == Ok(true)).then(|| model.clone())
        };
        match self.search(&entailment.question(), Effort::Full, is_real) {
            Search::Impossible(_) => Ok(None),
            Search::Found(model) => Ok(Some(model)),
            Search::Abandoned(doubt) => Err(doubt),
            Search::Exhausted => Err(Doubt::about(violated, stuck, self.specs)),
        }
    }

    /// Whether a brief search shows that `formulas` contradict each other.
    pub fn cannot_hold(&self, formulas: &[Term]) -> bool {
        let all = Term::all(formulas.iter().copied());
        let search = || match self.satisfy(formulas, Effort::Brief) {
            Search::Impossible(_) => Ok(true),
            Search::Found(()) | Search::Exhausted => Ok(false),
            Search::Abandoned(doubt) => Err(doubt),
        };
        !formulas.is_empty() && self.recall(&[Line::Probe(all)], search) == Ok(true)
    }

    pub fn evaluate(&self, formula: Term, model: &Model) -> Result<bool, Stuck> {
        let value_of = |var| Some(model.value(var));
        Evaluator::new(self.specs, &value_of).interpreting(&model.interpretation).holds(formula)
    }
}

impl Entailment {
    /// True exactly at counterexamples.
    pub fn violated(&self) -> Term {
        Term::all(self.hypotheses.iter().copied().chain([!self.goal]))
    }

    /// The formulas that a solver is to show contradictory.
    pub fn question(&self) -> Vec<Term> {
        self.hypotheses.iter().copied().chain([refutation(self.goal)]).collect()
    }
}
