//! Looks for a contradiction in some formulas, or for values that satisfy them, with growing effort.

use logic::Term;
use vcgen::{Fact, Model};

use crate::{Doubt, Prover, Session, sizes};

pub enum Search<T> {
    /// The formulas contradict each other, by these facts.
    Impossible(Vec<Fact>),
    Found(T),
    /// All was tried, and no model passed the test.
    Exhausted,
    Abandoned(Doubt),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The cheap steps only.
    Brief,
    Full,
}

#[derive(Clone, Copy)]
enum Step {
    /// Ask with the instances so far.
    Ask,
    /// Go one stage deeper, and ask.
    Deepen,
    /// Look for a model with arrays of at most this length.
    Small(usize),
    /// Sum facts about single resources into facts about sizes.
    Sizes,
}

use Step::{Ask, Deepen, Sizes, Small};

const BRIEF: &[Step] = &[Ask, Small(2), Deepen, Small(4)];
const FULL: &[Step] =
    &[Ask, Small(2), Deepen, Small(3), Sizes, Deepen, Small(5), Deepen, Small(8), Small(13)];
/// A search for small models gets this share of the budget: where there is one it is soon found.
const SMALL_SHARE: u64 = 6;

impl<'a> Prover<'a> {
    /// `accept` tests each candidate model, and has the last word on whether it is real.
    pub fn search<T>(
        &self,
        formulas: &[Term],
        effort: Effort,
        accept: impl FnMut(&Model) -> Option<T>,
    ) -> Search<T> {
        self.follow_steps(formulas, effort, accept).unwrap_or_else(Search::Abandoned)
    }

    /// A model is real if evaluation shows all of `formulas` true.
    pub fn satisfy(&self, formulas: &[Term], effort: Effort) -> Search<()> {
        let all = Term::all(formulas.iter().copied());
        self.search(formulas, effort, |model| (self.evaluate(all, model) == Ok(true)).then_some(()))
    }

    /// The facts from which the solver shows `formulas` contradictory; if it does not, those of
    /// the first stage.
    pub fn ground(&self, formulas: &[Term]) -> Result<Vec<Fact>, Doubt> {
        if let Search::Impossible(facts) = self.satisfy(formulas, Effort::Full) {
            return Ok(facts);
        }
        let mut session = self.open(formulas)?;
        session.is_possible(&[]).or_else(|doubt| spare(doubt).map(|_| true))?;
        Ok(session.into_facts())
    }

    fn open(&self, formulas: &[Term]) -> Result<Session<'a>, Doubt> {
        let mut session = Session::new(self)?;
        formulas.iter().try_for_each(|&formula| session.assume(formula))?;
        Ok(session)
    }

    fn follow_steps<T>(
        &self,
        formulas: &[Term],
        effort: Effort,
        mut accept: impl FnMut(&Model) -> Option<T>,
    ) -> Result<Search<T>, Doubt> {
        let steps = if effort == Effort::Full { FULL } else { BRIEF };
        let mut main = self.open(formulas)?;
        let (mut trouble, mut small_is_costly, mut unwieldy) = (None, false, Vec::new());
        for &step in steps {
            let models = match step {
                Small(_) if small_is_costly => continue,
                Small(bound) => self.small_models(formulas, bound).or_else(|doubt| {
                    small_is_costly = true;
                    spare(doubt)
                })?,
                // Once the proof has run out of budget or room, only small models can still tell.
                Ask | Deepen if trouble.is_some() || main.truncated => continue,
                Ask | Deepen => {
                    if matches!(step, Deepen) {
                        main.deepen();
                    }
                    match main.is_possible(&[]) {
                        Ok(true) if main.truncated && matches!(step, Ask) => {
                            spare(trouble.insert(Doubt::TooLarge).clone())?
                        }
                        Ok(true) => main.models()?,
                        Ok(false) => return Ok(Search::Impossible(main.into_facts())),
                        Err(doubt) => spare(trouble.insert(doubt).clone())?,
                    }
                }
                // It adds points, which would weigh on the later stages, so it works on its own.
                Sizes => {
                    let mut side = self.open(formulas)?;
                    match sizes::tighten(self, &mut side, formulas) {
                        Ok(true) => side.models()?,
                        Ok(false) => return Ok(Search::Impossible(side.into_facts())),
                        Err(doubt) => spare(doubt)?,
                    }
                }
            };
            // A large model makes a poor counterexample, so it waits until small ones were sought.
            unwieldy.extend(models);
            let is_due = |model: &mut Model| {
                model.longest_array() <= 4 || matches!(step, Small(3..) | Sizes)
            };
            if let Some(found) = unwieldy.extract_if(.., is_due).find_map(|model| accept(&model)) {
                return Ok(Search::Found(found));
            }
        }
        let found = unwieldy.iter().find_map(accept).map(Search::Found);
        Ok(found.unwrap_or(trouble.map_or(Search::Exhausted, Search::Abandoned)))
    }

    fn small_models(&self, formulas: &[Term], bound: usize) -> Result<Vec<Model>, Doubt> {
        let budget =
            smt::Budget { rlimit: self.budget.rlimit.div_ceil(SMALL_SHARE), ..self.budget };
        let mut session = Session::new(&Self { budget, ..*self })?;
        for &formula in formulas {
            let unfolded = session.query.normalise(formula)?;
            session.query.assume_normal(vcgen::definitely(unfolded, self.infinity));
        }

        session.query.confine(bound)?;
        if session.is_possible(&[])? { session.models() } else { Ok(Vec::new()) }
    }
}

/// A step that proves too costly only finds nothing; a broken solver or the deadline ends all.
fn spare(doubt: Doubt) -> Result<Vec<Model>, Doubt> {
    match doubt {
        Doubt::TooLarge | Doubt::Solver(smt::Failure::OutOfBudget) => Ok(Vec::new()),
        fatal => Err(fatal),
    }
}
