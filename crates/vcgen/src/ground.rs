//! Instantiates axioms and quantifiers at the terms of a query, in stages of growing effort.

use logic::{Op, OrderedSet, Sort, Term};
use reduction::Reason;
use rustc_hash::FxHashSet;
use theories::Role;

use crate::TooLarge;
use crate::known::{Age, Known};
use crate::matching::{Matcher, is_idle};
use crate::quantifiers::Universal;

/// How many instances a query may have at the first stage, which is all that most goals need.
const MOST_AT_FIRST: usize = 400_000;
/// How many each later stage may add.
const MOST_LATER: usize = 12_000;
const AGE_PER_STAGE: Age = 4;
const QUANTIFIER_COST: Age = 3;

/// A formula for the solver, and why it may be asserted.
#[derive(Clone, Debug)]
pub struct Fact {
    pub formula: Term,
    pub reason: Reason,
}

/// An instance that a trigger or a quantifier asks for.
pub(crate) struct Pending {
    pub reason: Reason,
    pub age: Age,
    /// The atom whose meaning it spells out.
    pub about: Option<Term>,
}

impl Pending {
    pub fn instance(quantifier: Term, at: Term, age: Age) -> Self {
        Self { reason: Reason::Instance { quantifier, at }, age, about: Some(quantifier) }
    }
}

pub(crate) struct Grounder {
    pub known: Known,
    pub stage: u32,
    pub infinity: bool,
    /// Whether lengths count as sizes, also where the question has no `size`.
    pub measures_arrays: bool,
    /// Each with whether it is spare: an instance that brought no new term to watch.
    pub facts: Vec<(Fact, bool)>,
    matchers: Vec<Matcher>,
    pub universals: Vec<Universal>,
    /// The quantifiers that have been dealt with, by whether they hold.
    met: FxHashSet<(Term, bool)>,
    tried: FxHashSet<(Term, Term)>,
    /// Instances that were too old for the stage at which they came up.
    waiting: Vec<Pending>,
    asserted: FxHashSet<Term>,
    /// How many more instances this stage may add.
    pub room: usize,
    pub is_late: Box<dyn Fn() -> bool>,
    /// The points that the latest region leaves out, and their multiset.
    enclosed: OrderedSet<Term>,
    pub region: Term,
}

impl Grounder {
    pub fn new(infinity: bool) -> Self {
        let matchers = theories::axioms(infinity).iter().flat_map(|axiom| {
            axiom.triggers.iter().map(move |trigger| Matcher::new(axiom, trigger))
        });
        Self {
            known: Known::default(),
            stage: 0,
            infinity,
            measures_arrays: false,
            facts: Vec::new(),
            matchers: matchers.collect(),
            universals: Vec::new(),
            met: FxHashSet::default(),
            tried: FxHashSet::default(),
            waiting: Vec::new(),
            asserted: FxHashSet::default(),
            room: MOST_AT_FIRST,
            is_late: Box::new(|| false),
            enclosed: OrderedSet::default(),
            region: Term::empty_bag(),
        }
    }

    pub fn assume(&mut self, formula: Term) {
        self.assert(Fact { formula, reason: Reason::Given }, 0, None);
    }

    /// Adds an instance whatever its age.
    pub fn instantiate(&mut self, Pending { reason, age, about }: Pending) {
        self.room = self.room.saturating_sub(1);
        if let Some(formula) = reason.formula().filter(|&formula| !is_idle(formula)) {
            self.assert(Fact { formula, reason }, age, about);
        }
    }

    pub fn instantiate_named(&mut self, name: &str, args: Vec<Term>) {
        let axiom = theories::named(name, self.infinity).expect("the axiom is a built-in one");
        self.instantiate(Pending { reason: Reason::Axiom(axiom, args), age: 0, about: None });
    }

    fn assert(&mut self, fact: Fact, age: Age, about: Option<Term>) {
        if fact.formula.as_bool() != Some(true) && self.asserted.insert(fact.formula) {
            let watched = self.known.watched.len();
            self.known.is_derived = matches!(fact.reason, Reason::Axiom(..));
            self.known.learn(fact.formula, age, about);
            let spare =
                self.known.watched.len() == watched && !matches!(fact.reason, Reason::Given);
            self.facts.push((fact, spare));
        }
    }

    /// Leaves `bagof` to whoever calls [`Self::define`].
    pub fn forgo_bagof_axioms(&mut self) {
        let speaks_of_bagof = |formula| {
            Term::subterms([formula]).iter().any(|term| matches!(term.op(), Op::BagOf | Op::Prefix))
        };
        self.matchers.retain(|matcher| !speaks_of_bagof(matcher.axiom.formula));
    }

    /// Assumes a formula whose resources do not become points.
    pub fn define(&mut self, formula: Term) {
        self.known.is_derived = true;
        self.known.learn(formula, 0, None);
        self.assume(formula);
    }

    pub fn next_stage(&mut self) {
        self.stage += 1;
        self.room = MOST_LATER;
        self.compare_arguments();
        self.look_into_quantifiers();
    }

    /// Adds every instance that this stage allows. What it has added is sound either way.
    pub fn saturate(&mut self) -> Result<(), TooLarge> {
        loop {
            self.open_regions();
            self.find_instances();
            let oldest = AGE_PER_STAGE * (self.stage + 1);
            let (mut ready, later): (Vec<_>, _) =
                self.waiting.drain(..).partition(|pending| pending.age <= oldest);
            self.waiting = later;
            if ready.is_empty() {
                return Ok(());
            }
            ready.sort_by_key(|pending| pending.age);
            for pending in ready {
                if self.room == 0 || (self.is_late)() {
                    return Err(TooLarge);
                }
                self.instantiate(pending);
            }
        }
    }

    fn find_instances(&mut self) {
        for matcher in self.matchers.iter_mut().filter(|m| m.trigger.stage <= self.stage) {
            self.waiting.extend(matcher.fresh(&self.known, self.room));
        }
        self.meet_quantifiers();
        for universal in &self.universals {
            let quantifier = universal.quantifier;
            for (at, age) in universal.candidates(&self.known, self.stage) {
                if self.waiting.len() <= MOST_AT_FIRST && self.tried.insert((quantifier, at)) {
                    let age = universal.age.max(age + QUANTIFIER_COST);
                    self.waiting.push(Pending::instance(quantifier, at, age));
                }
            }
        }
    }

    fn meet_quantifiers(&mut self) {
        for (role, holds) in [(Role::Holds, true), (Role::Fails, false)] {
            for (op, is_forall) in [(Op::Forall(Sort::Unit), true), (Op::Exists(Sort::Unit), false)]
            {
                for &(quantifier, age) in self.known.with_op(role, &op) {
                    let Some(sort) = quantifier.bound_sort() else { continue };
                    if !self.met.insert((quantifier, holds)) {
                    } else if holds == is_forall {
                        self.universals.push(Universal::new(quantifier, sort, age));
                    } else {
                        let reason = Reason::Witness { quantifier };
                        self.waiting.push(Pending { reason, age, about: Some(quantifier) });
                    }
                }
            }
        }
    }

    /// Sizes are measured everywhere from the start, and outside the points once those are known.
    fn open_regions(&mut self) {
        let has = |op| !self.known.with_op(Role::Term, &op).is_empty();
        if has(Op::Rest) || (self.measures_arrays && has(Op::Prefix)) {
            self.known.add(Role::Region, Term::empty_bag(), 0);
        }
    }

    /// Opens the region outside all points so far, if sizes matter at all.
    pub fn enclose_points(&mut self) {
        if self.known.playing(Role::Region).is_empty() {
            return;
        }
        for &(point, _) in self.known.playing(Role::Point) {
            if self.enclosed.insert(point) {
                self.region = self.region.plus(point.single(Term::int(1)));
            }
        }
        self.known.add(Role::Region, self.region, 0);
    }

    /// Brings a term into the query without saying anything of it.
    pub fn mention(&mut self, term: Term, age: Age) {
        let formula = Term::new(Op::Eq, [term, term]);
        self.assert(Fact { formula, reason: Reason::Given }, age, None);
    }

    /// An array's multiset that stands under a quantifier is as much a part of the question as
    /// one outside, and may suggest the very instance that is needed.
    fn look_into_quantifiers(&mut self) {
        let bodies: Vec<_> =
            self.universals.iter().map(|each| (each.quantifier, each.age)).collect();
        for (quantifier, age) in bodies {
            let is_telling =
                |term: &Term| term.is_closed() && matches!(term.op(), Op::BagOf | Op::Read);
            Term::subterms([quantifier])
                .into_iter()
                .filter(is_telling)
                .for_each(|term| self.mention(term, age));
        }
    }

    /// A quantifier over resources also speaks of those that the query does not name: of one
    /// that nothing holds, and of one that each sized multiset does.
    pub fn name_strangers(&mut self) {
        if self.universals.iter().all(|each| each.quantifier.bound_sort() != Some(Sort::Str)) {
            return;
        }
        for bag in self.known.sized.clone() {
            self.instantiate_named(
                "larger_somewhere",
                vec![bag, Term::empty_bag(), Term::empty_bag()],
            );
        }
        let quantified = Term::subterms(self.universals.iter().map(|each| each.quantifier));
        let is_unknown = |term: &Term| {
            term.is_closed()
                && matches!(term.op(), Op::Var(_) | Op::Const(_) | Op::Spec(..) | Op::BagOf)
        };
        let as_bag = |term: Term| match term.sort() {
            Sort::Bag => Some(term),
            Sort::Str => Some(term.single(Term::int(1))),
            _ => None,
        };
        let everything = quantified
            .into_iter()
            .filter(is_unknown)
            .filter_map(as_bag)
            .fold(Term::empty_bag(), Term::plus);
        self.instantiate_named("absent_somewhere", vec![everything]);
    }

    /// An unknown function gives one value for equal multisets or arrays, so whether two of its
    /// arguments are equal is worth knowing.
    fn compare_arguments(&mut self) {
        let calls =
            self.known.with_op(Role::Term, &Op::Spec(logic::SpecId(0), Sort::Unit)).to_vec();
        let is_collection = |term: &Term| matches!(term.sort(), Sort::Bag | Sort::Array(_));
        let takes_collection = |(call, _): &(Term, Age)| call.args().iter().any(is_collection);
        let calls: Vec<_> = calls.into_iter().filter(takes_collection).take(64).collect();
        for (index, &(first, age)) in calls.iter().enumerate() {
            for (second, other_age) in calls[..index].iter().filter(|(c, _)| c.op() == first.op()) {
                for (&a, &b) in
                    first.args().iter().zip(second.args()).filter(|(a, _)| is_collection(a))
                {
                    let equal = a.equals(b);
                    let either = Term::new(Op::Or, [equal, !equal]);
                    self.assert(
                        Fact { formula: either, reason: Reason::Given },
                        age.max(*other_age),
                        None,
                    );
                }
            }
        }
    }
}
