//! Which variables are worth knowing at each point, and what is worth knowing of them.

use std::collections::{BTreeMap, BTreeSet};

use anf::FunctionId;
use logic::{Op, OrderedSet, Sort, Term, Var};

use crate::protocols::Meter;
use crate::protocols::facts::given;
use crate::protocols::flow::{Chooser, END, Exit, Flow, Point, Segment, Step};
use crate::protocols::step::Rules;

const MOST_PREDICATES: usize = 12;

/// Of one function. Places are the positions of its points.
#[derive(Default)]
pub struct Relevance {
    /// By [`Var::id`], where each variable gets its value.
    born: Vec<usize>,
    /// By [`Var::id`], the last place where it bears on a test that matters; none if it never does.
    needed_until: Vec<Option<usize>>,
    /// By [`Var::id`], comparisons that tests may hang on.
    predicates: BTreeMap<usize, OrderedSet<Term>>,
    /// The places whose segments branch, though nothing that matters depends on the way taken.
    idle: BTreeSet<usize>,
}

impl Relevance {
    /// By function.
    pub fn of_all(rules: &Rules, heeds_multisets: bool) -> Vec<Self> {
        let mut all: Vec<_> = rules.program.functions.iter().map(|_| Self::default()).collect();
        for cycle in rules.annotated.calls().cycles() {
            loop {
                let mut has_grown = false;
                for &id in cycle {
                    let new = Self::of(rules, id, &all, heeds_multisets);
                    let needed = |it: &Self| {
                        rules.program[id].params.iter().filter(|&&p| it.is_needed(p, 0)).count()
                    };
                    has_grown |= needed(&new) > needed(&all[id.0]);
                    all[id.0] = new;
                }
                if !has_grown || !rules.annotated.calls().is_recursive(cycle[0]) {
                    break;
                }
            }
        }
        all
    }

    fn of(rules: &Rules, id: FunctionId, others: &[Self], heeds_multisets: bool) -> Self {
        let (function, flow) = (&rules.program[id], rules.flow(id));
        let count = function.locals.len();
        let own = Self { born: vec![0; count], needed_until: vec![None; count], ..Self::default() };
        let ends = |point: &Point| Some((flow.points[point.after?].position, point.position));
        let heads = flow.points.iter().filter_map(ends).collect();
        let mut scan = Scan {
            rules,
            flow,
            others,
            heeds_multisets,
            own,
            heads,
            loops: Vec::new(),
            position: 0,
            has_grown: true,
        };
        let mut points: Vec<_> = flow.points.iter().collect();
        points.sort_by_key(|point| std::cmp::Reverse(point.position));
        points.iter().for_each(|point| scan.births(point));

        let has_callers = rules.annotated.calls().has_callers(id);
        let end = Some(flow.points[END].position);
        for result in function.results.iter().filter(|_| has_callers) {
            scan.own.needed_until[result.id] = end;
        }
        while std::mem::take(&mut scan.has_grown) {
            points.iter().for_each(|point| scan.uses(point));
        }
        // A caller learns of its arguments from the way that the call went.
        for param in function.params.iter().filter(|_| has_callers) {
            scan.own.needed_until[param.id] = scan.own.needed_until[param.id].and(end);
        }
        scan.own
    }

    pub fn is_needed(&self, var: Var, position: usize) -> bool {
        self.needed_until.get(var.id).copied().flatten().is_some_and(|last| position <= last)
    }

    pub fn is_idle(&self, position: usize) -> bool {
        self.idle.contains(&position)
    }

    pub fn born(&self, var: Var) -> usize {
        self.born[var.id]
    }

    pub fn predicates(&self, var: Var) -> impl Iterator<Item = Term> {
        self.predicates.get(&var.id).into_iter().flatten().copied()
    }
}

pub fn speaks_of_multisets(claim: Term) -> bool {
    Term::subterms([claim]).iter().any(|part| part.sort() == Sort::Bag)
}

/// Goes through the points backwards.
struct Scan<'a> {
    rules: &'a Rules<'a>,
    flow: &'a Flow,
    others: &'a [Relevance],
    heeds_multisets: bool,
    own: Relevance,
    /// The first and the last place of each loop around the point in hand, outermost first.
    loops: Vec<(usize, usize)>,
    /// For the place after each loop, that of its head.
    heads: BTreeMap<usize, usize>,
    position: usize,
    has_grown: bool,
}

impl Scan<'_> {
    fn births(&mut self, point: &Point) {
        let born = &mut self.own.born;
        point.vars.iter().for_each(|var| born[var.id] = point.position);
        for segment in point.segment.iter().flat_map(Segment::parts) {
            for step in &segment.steps {
                if let Step::Choose(vars, _) = step {
                    vars.iter().for_each(|var| born[var.id] = point.position);
                }
            }
            if let Exit::Call(call) = &segment.exit {
                call.binds
                    .iter()
                    .for_each(|var| born[var.id] = self.flow.points[call.next].position);
            }
        }
    }

    fn uses(&mut self, point: &Point) {
        self.position = point.position;
        self.loops.retain(|&(first, last)| (first..=last).contains(&point.position));
        self.loops
            .extend(self.heads.get(&(point.position + 1)).map(|&head| (head, point.position)));
        if let Some(segment) = &point.segment {
            if self.exit(&segment.exit).is_some() && matches!(segment.exit, Exit::Fork(..)) {
                self.own.idle.insert(point.position);
            } else {
                self.own.idle.remove(&point.position);
            }
            self.steps(&segment.steps);
        }
    }

    fn segment(&mut self, segment: &Segment) -> Option<usize> {
        let idle = self.exit(&segment.exit);
        self.steps(&segment.steps);
        let matters =
            |step: &Step| matches!(step, Step::Act(..) | Step::Choose(_, Chooser::Policy));
        idle.filter(|_| !segment.steps.iter().any(matters))
    }

    /// The point that `exit` leads to, if nothing that matters depends on the way there.
    fn exit(&mut self, exit: &Exit) -> Option<usize> {
        match exit {
            Exit::Fork(test, ways) => {
                let [then, otherwise] = ways.each_ref().map(|way| self.segment(way));
                let idle = then.filter(|_| then == otherwise);
                if idle.is_none() {
                    self.need(*test);
                }
                idle
            }
            Exit::Goto { point, values, .. } => {
                let pairs: Vec<_> = self.flow.points[*point]
                    .vars
                    .iter()
                    .copied()
                    .zip(values.iter().copied())
                    .collect();
                (!self.flows(None, &pairs)).then_some(*point)
            }
            Exit::Call(call) => {
                for &target in &call.targets {
                    self.flows(Some(target), &self.rules.arguments(call, target));
                }
                None
            }
        }
    }

    fn steps(&mut self, steps: &[Step]) {
        for step in steps.iter().rev() {
            if let Step::Assume(claim) = step
                && claim.vars().any(|var| self.own.is_needed(var, 0))
                && (self.heeds_multisets || !speaks_of_multisets(*claim))
            {
                self.need(*claim);
            }
        }
    }

    /// What goes into a needed variable, of `callee` or else of this function, is needed. Gives
    /// whether there is any.
    fn flows(&mut self, callee: Option<FunctionId>, pairs: &[(Var, Term)]) -> bool {
        let owner = callee.map_or(&self.own, |id| &self.others[id.0]);
        let needed: Vec<_> = pairs.iter().filter(|(var, _)| owner.is_needed(*var, 0)).collect();
        let copies = needed.iter().filter(|(_, value)| value.as_var().is_some());
        let is_translatable =
            |it: &Term| callee.is_none() || it.vars().all(|var| pairs.iter().any(|it| it.0 == var));
        let predicates = copies.flat_map(|(var, _)| owner.predicates(*var)).filter(is_translatable);
        let copied: Vec<_> = pairs
            .iter()
            .copied()
            .filter(|it| callee.is_some() || it.1.as_var().is_some())
            .collect();
        let predicates: Vec<_> =
            predicates.map(|predicate| given(predicate, &copied, &Meter::unlimited())).collect();
        predicates.into_iter().for_each(|predicate| self.note(predicate));
        needed.iter().for_each(|(_, value)| self.need(*value));
        !needed.is_empty()
    }

    fn need(&mut self, term: Term) {
        for part in Term::subterms([term]) {
            match (part.op(), part.args()) {
                (Op::Var(var), _) => {
                    // Each turn needs again what is older than the loop.
                    let around = self.loops.iter().find(|(first, _)| self.own.born(*var) < *first);
                    let until = Some(around.map_or(self.position, |&(_, last)| last));
                    let known = &mut self.own.needed_until[var.id];
                    self.has_grown |= known.is_none();
                    *known = until.max(*known);
                }
                _ if !part.is_closed() => {}
                (Op::Eq, &[a, b]) if a.sort() == Sort::Int => {
                    [part, a.below(b), b.below(a)].into_iter().for_each(|it| self.note(it));
                }
                (Op::Eq | Op::Le | Op::Lt | Op::Include, _) => self.note(part),
                _ => {}
            }
        }
    }

    fn note(&mut self, predicate: Term) {
        for var in predicate.vars().filter(|var| var.sort != Sort::Bool) {
            let known = self.own.predicates.entry(var.id).or_default();
            self.has_grown |= known.len() < MOST_PREDICATES && known.insert(predicate);
        }
    }
}
