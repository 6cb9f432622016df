//! From what is known on the way to a point, what is worth a row there.

use std::collections::HashMap;

use anf::FunctionId;
use logic::{Op, OrderedMap, OrderedSet, Sort, Term, Var};

use super::relevance::{Relevance, speaks_of_multisets};
use super::{Oracle, Precision};
use crate::protocols::facts::given;
use crate::protocols::flow::{END, Flow, START};
use crate::protocols::{Facts, Meter};

/// How many flags one arrival is split on.
const MOST_SPLITS: usize = 6;
/// The nodes of the largest term in a row.
const LARGEST_TERM: usize = 200;
/// How many of its first claims, and of its last, a row keeps.
const CLAIMS_AT_EACH_END: usize = 10;
/// Sets the variables that a point binds apart from their namesakes on the way there.
const NEW: usize = usize::MAX / 2;

/// How much a row keeps, the most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Values,
    /// Of the numbers and other data that the point binds, only how they compare.
    Comparisons,
    Flags,
    Nothing,
}

/// A point of a function.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub function: FunctionId,
    pub flow: &'a Flow,
    pub point: usize,
}

pub struct Projector<'a> {
    relevance: &'a [Relevance],
    precision: Precision,
    oracle: &'a mut dyn Oracle,
    answers: HashMap<Term, bool>,
    pub has_dropped_multisets: bool,
}

impl<'a> Projector<'a> {
    pub fn new(
        relevance: &'a [Relevance],
        precision: Precision,
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        Self { relevance, precision, oracle, answers: HashMap::new(), has_dropped_multisets: false }
    }

    /// Drops the claims about multisets, unless those are heeded.
    pub fn thin(&mut self, facts: &mut Facts) {
        if !self.precision.heeds_multisets && self.precision.rows > 0 {
            let dropped = facts.claims.extract_if(.., |claim| speaks_of_multisets(*claim));
            self.has_dropped_multisets |= dropped.count() > 0;
        }
    }

    pub fn is_idle(&self, place: Place) -> bool {
        let position = place.flow.points[place.point].position;
        self.relevance.get(place.function.0).is_some_and(|it| it.is_idle(position))
    }

    pub fn is_late(&self) -> bool {
        self.oracle.is_late()
    }

    /// How many questions the oracle has been asked.
    pub fn questions(&self) -> usize {
        self.answers.len()
    }

    /// How many rows a point has for one watch when it stops getting any with facts.
    pub fn most_rows(&self) -> usize {
        4 * self.precision.rows + 64
    }

    /// For the next row of a point that has this many.
    pub fn detail(&self, rows: usize) -> Detail {
        match self.precision.rows {
            0 => Detail::Nothing,
            most if rows < most => Detail::Values,
            most if rows < 2 * most + 16 => Detail::Comparisons,
            _ if rows < self.most_rows() => Detail::Flags,
            _ => Detail::Nothing,
        }
    }

    /// Whether the facts may hold. Claims that share no variable are asked about apart, so that
    /// most questions have been asked before.
    pub fn is_possible(&mut self, facts: &Facts) -> bool {
        let Some(care) = self.precision.asks else { return true };
        let mut left = facts.claims.clone();
        while let Some(claim) = left.pop() {
            let mut group = connected(&mut left, claim.vars().collect());
            group.push(claim);
            if matches!(group[..], [only] if is_plainly_possible(only)) {
                continue;
            }
            let formula = Term::all(group);
            if *self
                .answers
                .entry(formula)
                .or_insert_with(|| self.oracle.is_impossible(formula, care))
            {
                return false;
            }
        }
        true
    }

    /// Facts for `place`, of which one holds when `facts` do and its variables get `values`.
    pub fn project(
        &mut self,
        facts: &Facts,
        values: &[(Var, Term)],
        place: Place,
        detail: Detail,
    ) -> Vec<Facts> {
        if detail == Detail::Nothing {
            return vec![Facts::default()];
        }
        let point = &place.flow.points[place.point];
        let relevance = &self.relevance[place.function.0];
        let needed = values.iter().filter(|(var, _)| relevance.is_needed(*var, point.position));
        let needed: Vec<_> = needed.copied().collect();
        let mut cases = vec![facts.clone()];
        if point.after.is_some() || [START, END].contains(&place.point) {
            for &(_, flag) in
                needed.iter().filter(|(var, _)| var.sort == Sort::Bool).take(MOST_SPLITS)
            {
                cases = cases.into_iter().flat_map(|case| self.split(case, flag)).collect();
            }
        }
        let is_forgetful = place.point == END && !self.precision.recalls_arguments;
        let target = Target { relevance, place, values, needed: &needed, is_forgetful };
        cases.iter().map(|case| self.carry(case, &target, detail)).collect()
    }

    /// The cases of `flag`, unless it is a variable of which nothing is known.
    fn split(&mut self, facts: Facts, flag: Term) -> Vec<Facts> {
        let value = facts.read(flag, &Meter::unlimited());
        let is_free = |var| facts.claims.iter().all(|claim| claim.vars().all(|it| it != var));
        if value.as_bool().is_some() || value.as_var().or((!value).as_var()).is_some_and(is_free) {
            return vec![facts];
        }
        let cases = [value, !value]
            .into_iter()
            .filter_map(|claim| facts.clone().assuming(claim, &Meter::unlimited()));
        cases.filter(|case| self.is_possible(case)).collect()
    }

    fn carry(&mut self, facts: &Facts, target: &Target, detail: Detail) -> Facts {
        let keeps = |var: Var| detail == Detail::Values || var.sort == Sort::Bool;
        // For each term that only a new variable can stand for from here on, that variable.
        let mut names = OrderedMap::<Term, Term>::default();
        let rename = |names: &OrderedMap<Term, Term>, term: Term| {
            let renamed = term.rewrite(|part| names.get(&part).copied());
            let parts = Term::subterms([renamed]);
            let lasts = |var: Var| var.id >= NEW || target.outlasts(var);
            (parts.len() <= LARGEST_TERM && parts.iter().filter_map(|it| it.as_var()).all(lasts))
                .then_some(renamed)
        };
        let (mut carried, mut unknown) = (Facts::default(), Vec::new());
        let mut bound: Vec<_> = target
            .needed
            .iter()
            .map(|&(var, value)| (var, facts.read(value, &Meter::unlimited())))
            .collect();
        bound.sort_by_key(|(_, value)| !value.args().is_empty());
        // Variables that are equal stay so, whatever else is given up.
        let mut first_with = OrderedMap::default();
        for (var, value) in bound {
            let twin = Some(*first_with.entry(value).or_insert(var)).filter(|&first| first != var);
            match rename(&names, value).filter(|_| keeps(var)).or(twin.map(|it| new(it).into())) {
                Some(value) => carried.values.push((new(var), value)),
                None => {
                    unknown.push(var);
                    if *value.op() == Op::Not {
                        names.entry(!value).or_insert(!Term::from(new(var)));
                    } else if value.as_const().is_none() && rename(&names, value).is_none() {
                        names.insert(value, new(var).into());
                    }
                }
            }
        }
        let older =
            facts.values.iter().filter(|&&(var, _)| target.outlasts(var) && target.needs(var));
        carried
            .values
            .extend(older.filter_map(|&(var, value)| Some((var, rename(&names, value)?))));
        if detail == Detail::Flags {
            carried.values.retain(|(_, value)| value.as_bool().is_some());
        } else {
            let mut claims =
                facts.claims.iter().filter_map(|&claim| rename(&names, claim)).collect();
            let mut vars: OrderedSet<_> = carried.terms().flat_map(Term::vars).collect();
            let mentioned =
                Term::subterms(Vec::clone(&claims)).into_iter().filter_map(Term::as_var);
            vars.extend(mentioned.filter(|&var| var.id >= NEW || target.needs(var)));
            carried.claims = connected(&mut claims, vars);
            let last = carried.claims.len().saturating_sub(CLAIMS_AT_EACH_END);
            carried.claims.drain(last.min(CLAIMS_AT_EACH_END)..last);
        }
        let old = |var: Var| Var { id: var.id % NEW, ..var };
        let plain = |term: Term| term.substitute(|var| Some(old(var).into()));
        let mut row = Facts {
            values: carried.values.iter().map(|&(var, value)| (old(var), plain(value))).collect(),
            claims: carried.claims.into_iter().map(plain).collect(),
        };
        if detail < Detail::Flags {
            self.compare(facts, target, &unknown, &mut row);
        }
        row
    }

    /// Adds what `facts` decide of the predicates on the `unknown` variables.
    fn compare(&mut self, facts: &Facts, target: &Target, unknown: &[Var], row: &mut Facts) {
        let predicates = unknown.iter().flat_map(|&var| target.relevance.predicates(var));
        for predicate in predicates.collect::<OrderedSet<_>>() {
            let stated = row.read(predicate, &Meter::unlimited());
            if stated.as_bool().is_some() || !predicate.vars().all(|var| target.can_name(var)) {
                continue;
            }
            let before = given(predicate, target.values, &Meter::unlimited());
            let mut is_possible = |claim| {
                facts
                    .clone()
                    .assuming(claim, &Meter::unlimited())
                    .is_some_and(|it| self.is_possible(&it))
            };
            if !is_possible(!before) {
                row.claims.push(stated);
            } else if !is_possible(before) {
                row.claims.push(!stated);
            }
        }
    }
}

/// The point that facts are carried to.
struct Target<'a> {
    relevance: &'a Relevance,
    place: Place<'a>,
    /// What it binds, and those of them that are needed.
    values: &'a [(Var, Term)],
    needed: &'a [(Var, Term)],
    /// Whether older variables matter only as far as those depend on them.
    is_forgetful: bool,
}

impl Target<'_> {
    fn position(&self) -> usize {
        self.place.flow.points[self.place.point].position
    }

    fn binds(&self, var: Var) -> bool {
        self.values.iter().any(|(bound, _)| *bound == var)
    }

    fn needs(&self, var: Var) -> bool {
        !self.is_forgetful && self.relevance.is_needed(var, self.position())
    }

    /// Whether a variable on the way there still has its value at the point.
    fn outlasts(&self, var: Var) -> bool {
        match self.place.point {
            START => false,
            END => self.place.flow.params.contains(&var),
            head if self.place.flow.points[head].after.is_some() => {
                self.relevance.born(var) < self.position()
            }
            _ => !self.binds(var),
        }
    }

    fn can_name(&self, var: Var) -> bool {
        self.binds(var) || (self.outlasts(var) && self.relevance.born(var) <= self.position())
    }
}

fn new(var: Var) -> Var {
    Var { id: NEW + var.id, ..var }
}

/// Takes out of `claims` those that a chain of shared variables links to `vars`, in their order.
fn connected(claims: &mut Vec<Term>, mut vars: OrderedSet<Var>) -> Vec<Term> {
    let mut mentioned: Vec<Option<Vec<Var>>> =
        claims.iter().map(|it| Some(it.vars().collect())).collect();
    loop {
        let known = vars.len();
        for own in &mut mentioned {
            let linked = own.take_if(|own| own.iter().any(|var| vars.contains(var)));
            vars.extend(linked.into_iter().flatten());
        }
        if vars.len() == known {
            let mut is_taken = mentioned.iter().map(Option::is_none);
            return claims.extract_if(.., |_| is_taken.next() == Some(true)).collect();
        }
    }
}

/// Whether it only compares a variable with a constant or another.
fn is_plainly_possible(claim: Term) -> bool {
    let atom = if *claim.op() == Op::Not { !claim } else { claim };
    let is_plain =
        |side: &Term| side.args().is_empty() && !matches!(side.sort(), Sort::Bag | Sort::Unit);
    matches!(atom.op(), Op::Eq | Op::Le | Op::Lt) && atom.args().iter().all(is_plain)
}
