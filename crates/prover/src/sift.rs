//! Tries all the goals of one function in one query, with the cheap stages only.

use logic::Term;

use crate::{Doubt, Prover, Session, refutation};

/// Each goal or probe rests on the facts before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Line {
    Fact(Term),
    Goal(Term),
    /// A goal that gets the second stage if the first does not prove it.
    HardGoal(Term),
    /// Is expected to be possible.
    Probe(Term),
}

/// Positions among the lines.
#[derive(Clone, Debug, Default)]
pub struct Sifted {
    /// The goals that were not proved.
    pub open: Vec<usize>,
    /// The probes that cannot hold.
    pub dead: Vec<usize>,
}

impl Line {
    pub(crate) fn formula(self) -> Term {
        let (Self::Fact(it) | Self::Goal(it) | Self::HardGoal(it) | Self::Probe(it)) = self;
        it
    }
}

impl Prover<'_> {
    /// Each line has a label; gives those of the open goals, and those of the dead probes.
    pub fn sift<T: Copy>(&self, lines: &[(T, Line)]) -> (Vec<T>, Vec<T>) {
        let asked = lines.iter().rposition(|(_, line)| !matches!(line, Line::Fact(_)));
        let Some(last) = asked else { return Default::default() };
        let claims = lines.iter().filter(|(_, line)| !matches!(line, Line::Probe(_)));
        let axioms = self.axioms.bearing_on(claims.map(|(_, line)| line.formula()), self.specs);
        let first = axioms.len();
        let own = lines[..=last].iter().map(|&(_, line)| line);
        let all: Vec<_> = axioms.into_iter().map(Line::Fact).chain(own).collect();

        let sifted = self.recall(&all, || self.sift_anew(&all)).unwrap_or_else(|_| {
            let is_goal = |&at: &usize| matches!(all[at], Line::Goal(_) | Line::HardGoal(_));
            Sifted { open: (0..all.len()).filter(is_goal).collect(), dead: Vec::new() }
        });
        let labels = |places: Vec<usize>| places.iter().map(|at| lines[at - first].0).collect();
        (labels(sifted.open), labels(sifted.dead))
    }

    fn sift_anew(&self, lines: &[Line]) -> Result<Sifted, Doubt> {
        let mut session = Session::new(self)?;
        let (mut goals, mut probes) = (Vec::new(), Vec::new());
        for (at, &line) in lines.iter().enumerate() {
            match line {
                Line::Fact(fact) => session.learn(fact),
                Line::Goal(goal) | Line::HardGoal(goal) => {
                    goals.push((at, session.case(refutation(goal))?))
                }
                Line::Probe(guard) => probes.push((at, session.case(guard)?)),
            }
        }
        let is_hard = |(at, _): &(usize, Term)| matches!(lines[*at], Line::HardGoal(_));
        let (mut hard, plain): (Vec<_>, Vec<_>) =
            session.possible(goals)?.into_iter().partition(is_hard);
        // A warning is not worth a verdict, so trouble here only means that there is none.
        let dead = session.impossible(probes).unwrap_or_default();
        if !hard.is_empty() {
            session.deepen();
            hard = session.possible(hard.clone()).unwrap_or(hard);
        }
        let mut open: Vec<_> = plain.into_iter().chain(hard).map(|(at, _)| at).collect();
        open.sort_unstable();
        Ok(Sifted { open, dead })
    }
}
