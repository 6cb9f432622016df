//! Looks for a contradiction in some formulas, or for values that satisfy them, with growing effort.

use logic::Term;
use vcgen::{Fact, Model};

use crate::{Doubt, Prover, Session, sizes};

pub enum Search<T> {
    /// The formulas contradict each other.
    Impossible,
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

const BRIEF: &[Step] = &[Ask, Deepen, Small(2), Small(4)];
const FURTHER: &[Step] = &[Sizes, Deepen, Small(7), Deepen, Sizes, Small(12)];

impl<'a> Prover<'a> {
    /// `accept` tests each candidate model, and has the last word on whether it is real.
    pub fn search<T>(
        &self,
        formulas: &[Term],
        effort: Effort,
        mut accept: impl FnMut(&Model) -> Option<T>,
    ) -> Search<T> {
        let outcome = self
            .open(formulas)
            .and_then(|mut session| self.follow_steps(&mut session, formulas, effort, &mut accept));
        outcome.unwrap_or_else(Search::Abandoned)
    }

    /// The facts from which the solver shows `formulas` contradictory; if it does not, those of
    /// the first stage.
    pub fn ground(&self, formulas: &[Term]) -> Result<Vec<Fact>, Doubt> {
        let mut session = self.open(formulas)?;
        let _ = session.is_possible(&[]);
        let first_stage = session.facts().len();
        let outcome = self.follow_steps(&mut session, &[], Effort::Full, &mut |_| None::<()>);
        let proved = matches!(outcome, Ok(Search::Impossible));
        Ok(session.facts()[..if proved { session.facts().len() } else { first_stage }].to_vec())
    }

    fn open(&self, formulas: &[Term]) -> Result<Session<'a>, Doubt> {
        let mut session = Session::new(self)?;
        formulas.iter().try_for_each(|&formula| session.assume(formula))?;
        Ok(session)
    }

    fn follow_steps<T>(
        &self,
        session: &mut Session,
        formulas: &[Term],
        effort: Effort,
        accept: &mut impl FnMut(&Model) -> Option<T>,
    ) -> Result<Search<T>, Doubt> {
        let further = if effort == Effort::Full { FURTHER } else { &[] };
        let mut trouble = None;
        for &step in BRIEF.iter().chain(further) {
            let models = match step {
                Small(bound) => self.small_models(formulas, bound).or_else(spare)?,
                // Once the proof has run out of budget, only small models can still tell.
                _ if trouble.is_some() => continue,
                _ => match self.advance(session, step) {
                    Ok(true) => session.models()?,
                    Ok(false) => return Ok(Search::Impossible),
                    Err(doubt) => spare(trouble.insert(doubt).clone())?,
                },
            };
            if let Some(found) = models.iter().find_map(&mut *accept) {
                return Ok(Search::Found(found));
            }
        }
        let cramped = session.truncated.then_some(Doubt::TooLarge);
        Ok(trouble.or(cramped).map_or(Search::Exhausted, Search::Abandoned))
    }

    /// Whether the formulas are still possible after `step`.
    fn advance(&self, session: &mut Session, step: Step) -> Result<bool, Doubt> {
        match step {
            Deepen => session.deepen(),
            Sizes => return sizes::tighten(self, session),
            Ask | Small(_) => {}
        }
        session.is_possible(&[])
    }

    fn small_models(&self, formulas: &[Term], bound: usize) -> Result<Vec<Model>, Doubt> {
        let mut session = Session::new(self)?;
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
