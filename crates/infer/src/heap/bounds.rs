//! Bounds that only the solver can find, since they rest on written clauses or on arithmetic.

use anf::{Block, ExitKind, FunctionId, Loop, StatementKind};
use diagnostics::Code;
use effects::{Annotated, Conditions, Obligation, Step, heap};
use logic::{BigInt, Op, OrderedSet, Sort, Term};
use prover::{Prover, refutation};

use super::Survey;
use super::run::can_hold;
use crate::inductive::unproved;

/// A constant bound has at most this many bits more than the count that a run is known to reach.
const MOST_BITS: usize = 96;
/// How many cells for each unit of an argument a bound may allow.
const RATES: [i32; 4] = [1, 2, 3, 4];
const MOST_MEASURES: usize = 8;
/// How often loops and recursion may go round in a run that is to reach a bound.
const DEPTHS: [usize; 4] = [1, 3, 8, 20];

/// Looks further for the functions whose peak is not settled, and for what they call.
pub(super) fn complete(annotated: &mut Annotated, prover: &Prover, survey: &Survey) {
    let is_open = |&id: &FunctionId| match survey.reached.get(&id) {
        _ if annotated.program()[id].has_written_bound() => {
            let is_bound = |it: &Obligation| it.code == Code::HeapBound;
            !helpers(annotated, [id]).is_empty()
                && !unproved(prover, &annotated.conditions(id), is_bound).is_empty()
        }
        Some(Ok(reached)) => constant(annotated, id).is_none_or(|bound| bound > reached),
        Some(Err(_)) | None => false,
    };
    let open: OrderedSet<_> = annotated.program().function_ids().filter(is_open).collect();
    let helpers = helpers(annotated, open.iter().copied());
    for mut cycle in annotated.calls().cycles().to_vec() {
        cycle.retain(|&id| {
            (helpers.contains(&id) || open.contains(&id))
                && !annotated.program()[id].has_written_bound()
        });
        let Some(&first) = cycle.first() else { continue };
        let mut search = Search { annotated, prover, cycle: &cycle };
        if cycle.iter().any(|id| helpers.contains(id) || survey.allows_growth) {
            for measure in 0..measures(search.annotated, first).len() {
                RATES.iter().any(|&rate| search.least(Some((measure, rate)), BigInt::ZERO));
            }
        }
        let reached = |id| survey.reached.get(id)?.as_ref().ok().cloned();
        search.least(None, cycle.iter().filter_map(reached).min().unwrap_or_default());
    }
}

/// The least constant among the `heap` clauses of `id`.
fn constant(annotated: &Annotated, id: FunctionId) -> Option<&BigInt> {
    annotated.program()[id].heap.iter().filter_map(|clause| clause.formula.as_finite()).min()
}

/// The functions whose inferred `heap` clauses those of `callers` rest on.
fn helpers(
    annotated: &Annotated,
    callers: impl IntoIterator<Item = FunctionId>,
) -> OrderedSet<FunctionId> {
    let (mut reached, mut todo) = (OrderedSet::default(), Vec::from_iter(callers));
    let is_inferred = |id: &&FunctionId| {
        let function = &annotated.program()[**id];
        function.live.is_some() && !function.has_written_bound()
    };
    while let Some(caller) = todo.pop() {
        let callees = annotated.calls().callees(caller).iter().filter(is_inferred);
        todo.extend(callees.filter(|&&id| reached.insert(id)));
    }
    reached.retain(|id| !annotated.transparent().contains(id));
    reached
}

/// The numbers that the peak of `id` may grow with.
fn measures(annotated: &Annotated, id: FunctionId) -> Vec<Term> {
    let params = annotated.program()[id].params.iter().map(|&param| Term::from(param));
    let lengths = params.clone().filter(|it| it.sort().element().is_some()).map(Term::length);
    let numbers: Vec<_> = params.filter(|param| param.sort() == Sort::Int).chain(lengths).collect();
    let pairs = numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
    let gaps = pairs.filter(|(a, b)| a != b).map(|(a, b)| a.minus(b));
    let positive =
        |it: Term| if *it.op() == Op::Len { it } else { Term::new(Op::Max, [Term::int(0), it]) };
    numbers.iter().copied().chain(gaps).take(MOST_MEASURES).map(positive).collect()
}

/// For the functions of one call cycle, which all get the same bound.
struct Search<'a> {
    annotated: &'a mut Annotated,
    prover: &'a Prover<'a>,
    cycle: &'a [FunctionId],
}

/// Which of the [`measures`] a bound grows with, and how fast.
type Slope = Option<(usize, i32)>;

impl Search<'_> {
    /// Adds the bound of this slope with the least constant from `low` up, if there is one.
    fn least(&mut self, slope: Slope, mut low: BigInt) -> bool {
        if !self.holds(slope, &(&low + (BigInt::from(1) << MOST_BITS))) {
            return false;
        }
        let mut stride = BigInt::from(1);
        let mut high = low.clone();
        while !self.holds(slope, &high) {
            if stride.bits() > MOST_BITS as u64 + 1 {
                return false;
            }
            (low, high) = (&high + 1, &high + &stride);
            stride *= 2;
        }
        while low < high {
            let middle: BigInt = (&low + &high) / 2;
            if self.holds(slope, &middle) { high = middle } else { low = middle + 1 }
        }
        self.add(slope, &high);
        true
    }

    /// Gives the clauses that are new.
    fn add(&mut self, slope: Slope, constant: &BigInt) -> Vec<(FunctionId, Term)> {
        let mut added = Vec::new();
        for &id in self.cycle {
            let growth = slope.and_then(|(at, rate)| {
                let measure = *measures(self.annotated, id).get(at)?;
                Some(if rate == 1 {
                    measure
                } else {
                    Term::new(Op::Mul, [Term::int(rate), measure])
                })
            });
            let bound = growth.unwrap_or(Term::int(0)).plus(Term::int(constant.clone()));
            if self.annotated.program()[id].heap.iter().all(|clause| clause.formula != bound) {
                self.annotated.infer_bound(id, bound);
                added.push((id, bound));
            }
        }
        added
    }

    fn holds(&mut self, slope: Slope, constant: &BigInt) -> bool {
        let added = self.add(slope, constant);
        let holds = added.iter().all(|&(id, bound)| {
            unproved(self.prover, &self.annotated.conditions(id), |it| claims(it, id, bound))
                .is_empty()
        });
        for (id, bound) in added {
            self.annotated.retain_inferred(id, |clause| clause.formula != bound);
        }
        holds
    }
}

fn claims(obligation: &Obligation, id: FunctionId, bound: Term) -> bool {
    obligation
        .clause
        .as_ref()
        .is_some_and(|(owner, clause)| (*owner, clause.formula) == (id, bound))
}

/// Whether the solver finds a run of `id` in which `live` comes to `bound`, with written clauses
/// taken at their word. Leaves `annotated` as it was.
pub(super) fn is_reached(
    annotated: &mut Annotated,
    prover: &Prover,
    id: FunctionId,
    bound: &BigInt,
) -> bool {
    let less = Term::int(bound - 1);
    annotated.infer_bound(id, less);
    let summarised = |owner: FunctionId, repeat: &Loop| {
        repeat.has_written_invariant() || is_exact(annotated, owner, repeat)
    };
    let is_reached = DEPTHS.into_iter().take_while(|_| !prover.budget.is_late()).any(|depth| {
        let conditions = effects::unrolled_up_to_clauses(annotated, id, depth, &summarised);
        can_hold(prover, breach(&conditions, |it| claims(it, id, less))) == Some(true)
    });
    annotated.retain_inferred(id, |clause| clause.formula != less);
    is_reached
}

/// That a run gets to an obligation that is `wanted`, and breaks it.
fn breach(conditions: &Conditions, wanted: impl Fn(&Obligation) -> bool) -> Term {
    conditions.steps.iter().rev().fold(Term::bool(false), |later, step| match step {
        Step::Obligation(it) if wanted(it) => refutation(it.goal()).or(later),
        Step::Fact(fact) => fact.and(later),
        _ => later,
    })
}

/// Whether the loop only counts up to a limit, and its invariants say what `live` is at each count.
/// Then they allow nothing but what some turn starts with.
fn is_exact(annotated: &Annotated, owner: FunctionId, repeat: &Loop) -> bool {
    let function = &annotated.program()[owner];
    let Some(&live) = repeat.params.last().filter(|&&it| heap::is_count(function, it)) else {
        return false;
    };
    let numbers = repeat.params.iter().filter(|it| matches!(it.sort, Sort::Int | Sort::Bool));
    let fixes_live = |formula: Term| *formula.op() == Op::Eq && formula.vars().any(|it| it == live);
    let has_one_test = match &repeat.body.exit.kind {
        ExitKind::If { .. } => {
            !repeat.body.statements.iter().any(|it| matches!(it.kind, StatementKind::Join { .. }))
        }
        _ => true,
    };
    numbers.count() == 2
        && has_one_test
        && !returns(&repeat.body)
        && repeat.invariants.iter().any(|clause| fixes_live(clause.formula))
}

fn returns(block: &Block) -> bool {
    let inside = block.statements.iter().any(|statement| match &statement.kind {
        StatementKind::Join { body, .. } | StatementKind::Loop(Loop { body, .. }) => returns(body),
        _ => false,
    });
    inside
        || match &block.exit.kind {
            ExitKind::If { then, otherwise, .. } => returns(then) || returns(otherwise),
            exit => matches!(exit, ExitKind::Return(_)),
        }
}
