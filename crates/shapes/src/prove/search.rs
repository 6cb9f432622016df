//! The search for a proof: unfolding on the left, rules, and induction on the size of the heap.
//!
//! Every step keeps the heap that the left describes, so all sequents of one proof speak of heaps
//! of one size. A sequent becomes a hypothesis below its own unfolding, and is applied only to a
//! part of the heap that leaves out a cell. Strong induction on the size then proves them all.

use super::matching::{Aim, Matching, Way};
use super::sequent::Known;
use super::{Decision, Prover, Rule, Sequent};
use crate::ir::{Fact, Heaplet, Term, Terms, Var};

/// Steps for one attempt at matching.
pub const STEPS: usize = 3_000;
/// Sequents that one search looks at.
const SEQUENTS: usize = 1_200;
/// Unfoldings and uses of rules on one branch of a proof.
const DEPTH: usize = 8;
/// Unfoldings in which to look for a heap against a stronger version of a sequent.
const HEAPS: usize = 12;
/// Places at which one rule is tried.
const PLACES: usize = 4;

impl Prover<'_> {
    /// The ways to make up the goals of `sequent`; none if its left is plainly impossible.
    pub(super) fn ways<'a>(
        &'a self,
        sequent: &'a Sequent,
        rules: &'a [Rule],
        aim: Aim,
        steps: usize,
    ) -> Option<Matching<'a>> {
        let mut matching = Matching::new(self, sequent, rules, aim, steps)?;
        sequent.goals.iter().for_each(|goal| matching.find(goal.clone(), Vec::new()));
        Some(matching)
    }

    /// Whether a short look proves it, with no solver.
    pub(super) fn is_evident(&self, sequent: &Sequent) -> bool {
        self.ways(sequent, &self.rules, Aim::Prove, STEPS / 10).is_none_or(|it| it.is_certain())
    }

    /// Proves `sequent` without a step on the left, or gives the addresses that lack a cell.
    pub(super) fn attempt(&self, sequent: &Sequent, rules: &[Rule]) -> Result<(), Vec<Term>> {
        let Some(matching) = self.ways(sequent, rules, Aim::Prove, STEPS) else { return Ok(()) };
        let is_proved = matching.is_certain()
            || self.implies(sequent, matching.condition())
            || matches!(self.decide_segments(&self.peeled(sequent)), Some(Decision::Proved));
        if is_proved { Ok(()) } else { Err(matching.missing) }
    }

    fn implies(&self, sequent: &Sequent, fact: Fact) -> bool {
        let mut query = self.abstraction(sequent);
        query.facts.push(!fact);
        self.oracle.is_impossible(&query)
    }

    pub(super) fn search(&self, sequent: &Sequent) -> bool {
        let mut versions = self.versions(sequent);
        versions.retain(|version| version == sequent || self.refute(version, HEAPS).is_none());
        let mut search =
            Search { prover: self, rules: self.rules.clone(), sequents_left: SEQUENTS };
        (1..=DEPTH).any(|depth| versions.iter().any(|version| search.prove(version, depth)))
    }
}

struct Search<'a> {
    prover: &'a Prover<'a>,
    /// The prover's rules, then the hypotheses of the current branch.
    rules: Vec<Rule>,
    sequents_left: usize,
}

impl Search<'_> {
    fn prove(&mut self, sequent: &Sequent, depth: usize) -> bool {
        if self.sequents_left == 0 || self.prover.oracle.is_lost() {
            return false;
        }
        self.sequents_left -= 1;
        let Err(missing) = self.prover.attempt(sequent, &self.rules) else { return true };
        if let Some(position) = self.abbreviation(sequent) {
            return self.by_cases(sequent, position, depth);
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        let mut calls: Vec<_> = sequent.left.calls().collect();
        calls
            .sort_by_key(|(_, call)| !call.args.first().is_some_and(|root| missing.contains(root)));
        // Matching has already tried the rules that have a head, from the other end.
        self.by_rules(sequent, depth, |rule| rule.head().is_none())
            || calls.iter().any(|&(position, _)| self.by_cases(sequent, position, depth))
            || self.by_rules(sequent, depth, |rule| rule.head().is_some())
    }

    /// A predicate on the left that stands for one formula, and so is unfolded at no cost.
    fn abbreviation(&self, sequent: &Sequent) -> Option<usize> {
        let known = Known::of(sequent)?;
        let mut calls = sequent.left.calls();
        let found = calls.find(|(_, call)| {
            !self.prover.program.symbols[call.symbol].is_recursive
                && self.prover.cases(call, &known).len() <= 1
        });
        found.map(|(position, _)| position)
    }

    fn by_cases(&mut self, sequent: &Sequent, position: usize, depth: usize) -> bool {
        let count = self.rules.len();
        // A rule has no place for what the frame and the past add to the left.
        if sequent.frame.is_empty() && sequent.past.is_empty() {
            let (premise, conclusions) = (sequent.left.clone(), sequent.goals.clone());
            self.rules.push(Rule { premise, conclusions, is_inductive: true });
        }
        let cases = self.prover.unfold(sequent, position);
        let proved = cases.iter().all(|case| self.prove(case, depth));
        self.rules.truncate(count);
        proved
    }

    /// Replaces a part of the left by what a rule concludes from it.
    fn by_rules(&mut self, sequent: &Sequent, depth: usize, chosen: fn(&Rule) -> bool) -> bool {
        (0..self.rules.len()).rev().any(|index| {
            if !chosen(&self.rules[index]) || self.sequents_left == 0 {
                return false;
            }
            self.places(sequent, &self.rules[index]).iter().any(|way| {
                let cases = way.carried.iter().map(|it| rewritten(sequent, way, it));
                let cases: Vec<_> = cases.filter_map(|it| self.prover.tidy(it)).collect();
                cases.iter().all(|case| self.prove(case, depth))
            })
        })
    }

    /// The parts of the left that are proved to satisfy the premise of `rule`.
    fn places(&self, sequent: &Sequent, rule: &Rule) -> Vec<Way> {
        let matching =
            Matching::new(self.prover, sequent, &self.prover.rules, Aim::Select, STEPS / 4);
        let Some(mut matching) = matching else { return Vec::new() };
        // What the atoms of a hypothesis do not determine most likely has not changed.
        let mut kept = sequent.vars();
        kept.retain(|&var| rule.is_inductive && !var.open && !rule.premise.atoms.mentions(var));
        let (premise, conclusions) = rule.instance(self.prover, &kept);
        matching.find(premise, conclusions);
        let spares_a_cell = |way: &Way| {
            sequent.left.atoms.iter().zip(&way.taken).any(|(atom, taken)| atom.is_cell && !taken)
        };
        let mut ways = matching.ways;
        ways.retain(|way| way.taken.contains(&true) && (!rule.is_inductive || spares_a_cell(way)));
        ways.sort_by_key(|way| way.taken.iter().filter(|taken| !**taken).count());
        let holds = |way: &Way| {
            way.conditions.is_empty()
                || self.prover.implies(sequent, Fact::All(way.conditions.clone()))
        };
        ways.into_iter().take(2 * PLACES).filter(holds).take(PLACES).collect()
    }
}

/// `sequent` with `conclusion` in place of the atoms that `way` uses.
fn rewritten(sequent: &Sequent, way: &Way, conclusion: &Heaplet) -> Sequent {
    let (mut next, mut taken) = (sequent.clone(), way.taken.iter());
    next.left.atoms.retain(|_| taken.next() == Some(&false));
    // The conclusion may no longer show that these were cells.
    let used = sequent.left.atoms.iter().zip(&way.taken).filter(|(_, taken)| **taken);
    for address in used.filter_map(|(atom, _)| atom.address()) {
        let others = sequent.left.addresses().filter(|other| *other != address);
        next.left.pure.extend(others.chain([&Term::Zero]).map(|it| !Fact::equal(address, it)));
    }
    next.left.extend(conclusion.substitute(&mut |var| Some(Var { open: false, ..var }.into())));
    next
}
