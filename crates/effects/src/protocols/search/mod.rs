//! Looks for a table, or for the runs that stand in the way of one. Untrusted.
//!
//! It starts with no facts at all, which settles most programs. The functions that are left get
//! another try with more precision, until a fault is shown to be real or nothing is left to add.

mod emits;
mod explore;
mod project;
mod relevance;
mod route;
mod rows;

use std::cell::OnceCell;
use std::collections::BTreeMap;

use anf::{Effect, FunctionId};
use diagnostics::Span;
use logic::Term;

pub use self::emits::inferred_emits;
use self::explore::Explorer;
use self::project::Projector;
use self::relevance::Relevance;
pub use self::route::Route;
use super::step::Rules;
use super::{Fault, Meter, Table, Watch};
use crate::Annotated;

/// What the search cannot tell by itself. A wrong answer costs a proof, never soundness.
pub trait Oracle {
    /// Whether `formula` is proved never to hold.
    fn is_impossible(&mut self, formula: Term, care: Care) -> bool;

    /// Whether a run of `root` shows `violation`, so that more precision would not remove it.
    fn is_real(&mut self, root: FunctionId, violation: &Violation) -> bool;

    /// Whether `root` cannot be proved, whatever the search finds.
    fn is_lost(&mut self, _root: FunctionId) -> bool {
        false
    }

    /// Whether the search is to give up on what is still open.
    fn is_late(&self) -> bool {
        false
    }
}

/// How hard the oracle is to try. Most of what it is asked is possible, and to make sure of that
/// costs many times as much as a glance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Care {
    Glance,
    Thorough,
}

#[derive(Default)]
pub struct Outcome {
    /// For all the functions that are not in trouble.
    pub table: Table,
    pub troubles: Vec<Trouble>,
}

/// A function with a duty that the table leaves out.
pub struct Trouble {
    pub root: FunctionId,
    /// The last that were found, the shortest first.
    pub violations: Vec<Violation>,
    /// Whether the search stopped for want of room.
    pub is_exhausted: bool,
}

/// A way from a root's start to a fault, with as few effects on the object as any.
#[derive(Clone)]
pub struct Violation {
    pub fault: Fault,
    /// The function that the fault is in.
    pub function: FunctionId,
    /// The duty of the root that it breaks.
    pub duty: Watch,
    /// None if the way is too long to spell out.
    pub route: Option<Route>,
    /// Whether the search left out facts about multisets. The route may then skip a test that those
    /// hang on, so that values which meet its conditions show nothing unless a run bears them out.
    pub is_rough: bool,
}

/// An effect on the object that a violation is about.
#[derive(Clone, Copy)]
pub struct Event {
    pub effect: Effect,
    pub span: Span,
    /// The `emits` clause that allows the call to have it, if that is all that is known.
    pub clause: Option<Span>,
}

#[derive(Clone, Copy)]
struct Precision {
    /// How many rows one point may have for one watch before numbers are given up.
    rows: usize,
    /// How the oracle is asked, if at all.
    asks: Option<Care>,
    /// Whether facts about multisets are kept. They seldom decide a test, and they make rows many
    /// and questions costly.
    heeds_multisets: bool,
    /// Whether a caller learns of its arguments from the way that a call went. That splits its
    /// rows at each call, mostly to no purpose.
    recalls_arguments: bool,
}

const PRECISIONS: [Precision; 9] = {
    let none = Precision { rows: 0, asks: None, heeds_multisets: false, recalls_arguments: false };
    let plain = Precision { rows: 12, ..none };
    let whole = Precision { heeds_multisets: true, ..plain };
    let thorough = Precision { asks: Some(Care::Thorough), ..whole };
    let recalling = Precision { recalls_arguments: true, ..thorough };
    [
        none,
        plain,
        Precision { asks: Some(Care::Glance), ..plain },
        whole,
        Precision { asks: Some(Care::Glance), ..whole },
        thorough,
        recalling,
        Precision { rows: 200, ..recalling },
        Precision { rows: 5_000, ..recalling },
    ]
};

/// Where all roots are lost, a try can only improve the report, and is worth no more than this.
const QUESTIONS_FOR_A_REPORT: usize = 32;

/// A table for the functions that are `wanted`, less those that it reports. The same program and
/// answers give the same table.
pub fn search(
    annotated: &Annotated,
    wanted: &dyn Fn(FunctionId) -> bool,
    oracle: &mut dyn Oracle,
) -> Outcome {
    let meter = Meter::unlimited();
    let rules = Rules::new(annotated, &meter);
    let has_duties = |&id: &FunctionId| wanted(id) && !rules.duties(id).is_empty();
    // Each with the last violations that were found of it.
    let mut roots: BTreeMap<_, _> =
        rules.program.function_ids().filter(has_duties).map(|id| (id, Vec::new())).collect();
    let (mut outcome, mut has_met_multisets) = (Outcome::default(), false);
    let relevances = [OnceCell::new(), OnceCell::new()];
    for (round, precision) in PRECISIONS.into_iter().enumerate() {
        let Precision { rows, asks, heeds_multisets, .. } = precision;
        let is_repeat = heeds_multisets && !has_met_multisets && asks != Some(Care::Thorough);
        if roots.is_empty() || is_repeat {
            continue;
        }
        let relevance = (rows > 0).then(|| {
            let of_all = || Relevance::of_all(&rules, heeds_multisets);
            relevances[usize::from(heeds_multisets)].get_or_init(of_all).as_slice()
        });
        let all_lost = asks.is_some() && roots.keys().all(|&it| oracle.is_lost(it));
        let most_questions = if all_lost { QUESTIONS_FOR_A_REPORT } else { usize::MAX };
        let projector = Projector::new(relevance.unwrap_or_default(), precision, oracle);
        let mut explorer = Explorer::new(&rules, projector, most_questions);
        let starts: Vec<_> = roots.keys().map(|&root| (root, explorer.start(root))).collect();
        let explored = explorer.explore();
        has_met_multisets |= explored.has_dropped_multisets;
        let troubled = explored.troubled();
        let (sound, unsound): (Vec<_>, Vec<_>) = starts
            .into_iter()
            .partition(|(_, starts)| starts.iter().all(|it| !troubled.contains(it)));
        explored.add_to(&mut outcome.table, sound.into_iter().flat_map(|(_, starts)| starts));

        let is_last =
            round + 1 == PRECISIONS.len() || (precision.recalls_arguments && !explored.has_widened);
        let mut earlier = std::mem::take(&mut roots);
        for (root, starts) in unsound {
            let mut trouble =
                Trouble { root, violations: Vec::new(), is_exhausted: explored.is_exhausted };
            let is_late = oracle.is_late();
            if (round > 0 || explored.is_exhausted) && !is_late {
                trouble.violations = route::violations(&rules, &explored, &starts);
            }
            let real = trouble.violations.iter().filter(|it| oracle.is_real(root, it)).count();
            if trouble.violations.is_empty() && !is_late {
                trouble.violations = earlier.remove(&root).unwrap_or_default();
            }
            let is_hopeless = explored.is_exhausted && asks == Some(Care::Thorough);
            if real > 0 || is_last || is_late || is_hopeless {
                outcome.troubles.push(trouble);
            } else {
                roots.insert(root, trouble.violations);
            }
        }
    }
    outcome
}
