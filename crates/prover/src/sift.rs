//! Tries all the goals of one function in one query, with the cheap stages only.

use logic::Term;
use smt::Budget;
use vcgen::Normaliser;

use crate::{Doubt, Prover, Session, refutation, tally};

/// With no more lines and terms than this, the solver alone is quick.
const SHORT: usize = 24;
const FEW_TERMS: usize = 400;
/// Where the tally has settled all goals, probes get this share of the budget, and are asked only
/// in a query of few facts.
const PROBES_SHARE: u64 = 10;
const FEW_FACTS: usize = 3000;
/// Each probe may cost a call of the solver with all that comes before it, so later ones are left
/// to the tally.
const LAST_PROBED: usize = 200;

/// Positions of lines, each with a formula that can hold if that goal is open or that probe alive.
type Cases = Vec<(usize, Term)>;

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

    pub(crate) fn is_goal(self) -> bool {
        matches!(self, Self::Goal(_) | Self::HardGoal(_))
    }

    fn with(self, formula: Term) -> Self {
        match self {
            Self::Fact(_) => Self::Fact(formula),
            Self::Goal(_) => Self::Goal(formula),
            Self::HardGoal(_) => Self::HardGoal(formula),
            Self::Probe(_) => Self::Probe(formula),
        }
    }
}

impl<'a> Prover<'a> {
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
            let is_goal = |&at: &usize| all[at].is_goal();
            Sifted { open: (0..all.len()).filter(is_goal).collect(), dead: Vec::new() }
        });
        let labels = |places: Vec<usize>| places.iter().map(|at| lines[at - first].0).collect();
        (labels(sifted.open), labels(sifted.dead))
    }

    fn sift_anew(&self, lines: &[Line]) -> Result<Sifted, Doubt> {
        let settled = self.tally(lines)?;
        let (mut goals, mut probes, mut dead) = (Vec::new(), Vec::new(), Vec::new());
        for (at, line) in lines.iter().enumerate() {
            match line {
                Line::Goal(_) | Line::HardGoal(_) if !settled[at] => goals.push(at),
                Line::Probe(_) if settled[at] => dead.push(at),
                Line::Probe(_) if at <= LAST_PROBED => probes.push(at),
                _ => {}
            }
        }
        let answer = match goals.is_empty() && settled.contains(&true) {
            true => Ok(Sifted { open: Vec::new(), dead: self.probe_briefly(lines, &probes) }),
            false => self.ask(lines, &goals, &probes),
        };
        let mut sifted = match answer {
            Err(doubt) if doubt.is_fatal() => return Err(doubt),
            answer => answer.unwrap_or(Sifted { open: goals, dead: Vec::new() }),
        };
        sifted.dead.append(&mut dead);
        sifted.dead.sort_unstable();
        Ok(sifted)
    }

    /// Which lines need no solver.
    fn tally(&self, lines: &[Line]) -> Result<Vec<bool>, Doubt> {
        let terms = || Term::subterms(lines.iter().map(|line| line.formula())).len();
        if lines.len() <= SHORT && terms() <= FEW_TERMS {
            return Ok(vec![false; lines.len()]);
        }
        self.budget.time_left()?;
        let _span = tracing::debug_span!("tally", lines = lines.len()).entered();
        let mut normaliser = Normaliser::new(self.specs);
        let normal = |line: &Line| Ok(line.with(normaliser.normalise(line.formula())?));
        let lines = lines.iter().map(normal).collect::<Result<Vec<_>, Doubt>>()?;
        Ok(tally::settled(&lines, self.infinity, || self.budget.is_late()))
    }

    /// Asks the solver about the lines at these positions.
    fn ask(&self, lines: &[Line], goals: &[usize], probes: &[usize]) -> Result<Sifted, Doubt> {
        if goals.is_empty() && probes.is_empty() {
            return Ok(Sifted::default());
        }
        let (mut session, goals, probes) = self.load(lines, goals, probes)?;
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

    /// The dead ones among `probes`, if that is cheap to tell. The first is worth a try of its own,
    /// since it says whether the function can start at all.
    fn probe_briefly(&self, lines: &[Line], probes: &[usize]) -> Vec<usize> {
        let budget = Budget { rlimit: self.budget.rlimit.div_ceil(PROBES_SHARE), ..self.budget };
        let dead = |probes: &[usize]| {
            let (mut session, _, probes) =
                Self { budget, ..*self }.load(lines, &[], probes).ok()?;
            session.query.fits_into(FEW_FACTS).then(|| session.impossible(probes).ok())?
        };
        match probes {
            [] => None,
            [_] => dead(probes),
            [first, ..] => dead(probes).or_else(|| dead(&[*first])),
        }
        .unwrap_or_default()
    }

    /// A session with a case for each of `goals` and `probes`.
    fn load(
        &self,
        lines: &[Line],
        goals: &[usize],
        probes: &[usize],
    ) -> Result<(Session<'a>, Cases, Cases), Doubt> {
        let end = goals.last().max(probes.last()).map_or(0, |last| last + 1);
        let is_asked = |at| goals.binary_search(&at).or(probes.binary_search(&at)).is_ok();
        let mut session = Session::new(self)?;
        let (mut goals, mut probes) = (Vec::new(), Vec::new());
        for (at, &line) in lines[..end].iter().enumerate() {
            match line {
                Line::Fact(fact) => session.learn(fact),
                _ if !is_asked(at) => {}
                Line::Goal(goal) | Line::HardGoal(goal) => {
                    goals.push((at, session.case(refutation(goal))?))
                }
                Line::Probe(guard) => probes.push((at, session.case(guard)?)),
            }
        }
        Ok((session, goals, probes))
    }
}
