//! Sets of runs, and how they meet again.

use logic::{Op, Term};

/// The runs that meet `guard`, and the values that they carry.
#[derive(Clone)]
pub(crate) struct Path {
    pub guard: Term,
    pub values: Vec<Term>,
}

impl Path {
    pub fn dead() -> Self {
        Self { guard: Term::bool(false), values: Vec::new() }
    }

    pub fn is_dead(&self) -> bool {
        self.guard.as_bool() == Some(false)
    }

    /// One path for several that exclude each other.
    pub fn merge(paths: Vec<Path>) -> Self {
        let guard = either(paths.iter().map(|path| path.guard));
        let choose = |later: Path, path: Path| Path {
            values: path
                .values
                .iter()
                .zip(later.values)
                .map(|(&a, b)| path.guard.choose(a, b))
                .collect(),
            ..later
        };
        let merged = paths.into_iter().filter(|path| !path.is_dead()).rev().reduce(choose);
        Self { guard, ..merged.unwrap_or_else(Self::dead) }
    }
}

/// The disjunction of `guards`, in which the two branches of a test make up its guard again.
fn either(guards: impl Iterator<Item = Term>) -> Term {
    let split = |guard: Term| match (guard.op(), guard.args()) {
        (Op::And, &[outer, test]) => (outer, test),
        _ => (Term::bool(true), guard),
    };
    let mut distinct: Vec<Term> = Vec::new();
    for mut guard in guards {
        while let Some(&last) = distinct.last() {
            let (outer, test) = split(last);
            if guard == !last {
                guard = Term::bool(true);
            } else if guard == outer.and(!test) {
                guard = outer;
            } else {
                break;
            }
            distinct.pop();
        }
        distinct.push(guard);
    }
    Term::any(distinct)
}
