//! Inferred clauses as text, with the places where they would be written.

use std::collections::BTreeSet;
use std::time::Instant;

use anf::{Clause, Function, FunctionId, Loop, Origin, Program, Role, print_formula};
use diagnostics::{Sources, Span};
use effects::heap::Contents;
use logic::{Op, Term, Var};

use crate::{Settings, Task, heap, protocols, with_prover};

/// The clauses of one function or loop.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub item: String,
    /// The function's name, or the loop.
    pub about: Span,
    pub is_loop: bool,
    /// Each with its keyword.
    pub clauses: Vec<String>,
    /// Where they go. None if they cannot be written: `for x in a` takes no invariant, and a
    /// value may have no name at the loop.
    pub site: Option<Span>,
    /// The behavioural type of a function that allocates or frees.
    pub behaviour: Option<String>,
}

impl Suggestion {
    pub(crate) fn new(function: &Function, clauses: Vec<String>, site: Option<Span>) -> Self {
        let (item, about) = (function.item().into(), function.span);
        Self { item, about, is_loop: false, clauses, site, behaviour: None }
    }

    /// What to put where in `text`, which is that of its file. Each clause gets a line of its own,
    /// and so does a `{` that follows.
    pub fn insertions(&self, text: &str) -> Vec<(usize, String)> {
        let Some(site) = self.site.filter(|_| !self.clauses.is_empty()).map(|it| it.start) else {
            return Vec::new();
        };
        let line = text[..self.about.start].rsplit('\n').next().unwrap_or_default();
        // Plain blanks, since others may be in a code page.
        let indent = line.chars().take_while(|c| c.is_whitespace());
        let indent: String = indent.map(|c| if c == '\t' { c } else { ' ' }).collect();
        let clauses: String =
            self.clauses.iter().map(|clause| format!("\n{indent}  {clause}")).collect();
        match clauses.rsplit_once(' ') {
            // The blank before the brace becomes the last one in the clauses, so nothing is deleted.
            Some((front, back)) if text[site..].starts_with(" {") => {
                vec![(site, front.to_owned()), (site + 1, format!("{back}\n{indent}"))]
            }
            _ if text[site..].starts_with('{') => vec![(site, format!("{clauses}\n{indent}"))],
            _ => vec![(site, clauses)],
        }
    }
}

/// The fewest clauses that, written down, say what was inferred. None if the time runs out, since
/// what was found by then may be too much or too little.
pub fn suggest(
    program: &Program,
    sources: &Sources,
    settings: &Settings,
) -> Option<Vec<Suggestion>> {
    let (start, counted) = (Instant::now(), &effects::heap::counted(program));
    let is_in_time = || (!settings.since(start).budget().is_late()).then_some(());
    is_in_time()?;
    let mut suggestions = with_prover(counted, &settings.since(start), |prover, _| {
        of(&Task::new(program, &infer::readable(counted, &prover), sources, prover))
    });
    is_in_time()?;
    heap::suggest(program, sources, &settings.since(start), &mut suggestions);
    is_in_time().map(|()| suggestions)
}

fn of(task: &Task) -> Vec<Suggestion> {
    let (mut suggestions, has_own_clauses) = (Vec::new(), has_own_clauses(task.program));
    let mut emits = protocols::emits_clauses(task, &has_own_clauses);
    for (id, function) in task.program.function_ids().zip(&task.program.functions) {
        let mut contract = spell(task, function, None, "requires", &function.requires);
        contract.extend(spell(task, function, None, "ensures", &function.ensures));
        let mut unwritable = Vec::new();
        for (clause, is_writable) in emits.remove(&id).into_iter().flatten() {
            if is_writable { contract.push(clause) } else { unwritable.push(clause) }
        }
        let is_writable = has_own_clauses(id) && !reads_cells(task, &function.ensures);
        let site = is_writable.then_some(function.clause_site);
        suggestions.push(Suggestion::new(function, contract, site));
        suggestions.push(Suggestion::new(function, unwritable, None));
        for (repeat, span) in function.loops() {
            suggestions.push(of_loop(task, function, repeat, span));
        }
    }
    suggestions.retain(|suggestion| !suggestion.clauses.is_empty());
    suggestions
}

fn of_loop(task: &Task, function: &Function, repeat: &Loop, about: Span) -> Suggestion {
    let is_writable = inferred(&repeat.invariants).all(|clause| repeat.can_name(clause.formula))
        && !reads_cells(task, &repeat.invariants);
    let clauses = spell(task, function, Some(repeat), "invariant", &repeat.invariants);
    let site = repeat.clause_site.filter(|_| is_writable);
    Suggestion { about, is_loop: true, ..Suggestion::new(function, clauses, site) }
}

/// Tells whether a clause written on a function would bind no other.
pub(crate) fn has_own_clauses(program: &Program) -> impl Fn(FunctionId) -> bool {
    let overridden: BTreeSet<_> =
        program.functions.iter().filter_map(|it| it.member?.overrides).collect();
    move |id| {
        program[id].member.is_none_or(|member| {
            member.overrides.is_none()
                && !matches!(member.role, Role::Enter(_) | Role::Finally)
                && !overridden.contains(&id)
        })
    }
}

/// Only an inferred clause can say what a cell holds.
fn reads_cells(task: &Task, clauses: &[Clause]) -> bool {
    let terms = Term::subterms(clauses.iter().map(|clause| clause.formula));
    terms.iter().any(|&term| Contents::read_by(task.program, term).is_some())
}

fn inferred(clauses: &[Clause]) -> impl Iterator<Item = &Clause> {
    clauses.iter().filter(|clause| clause.origin == Origin::Inferred)
}

fn spell(
    task: &Task,
    function: &Function,
    repeat: Option<&Loop>,
    keyword: &str,
    clauses: &[Clause],
) -> Vec<String> {
    let name_of = |var: Var| {
        let local = function.local(var);
        match (&local.name, repeat) {
            (Some(name), _) if repeat.is_none_or(|repeat| repeat.visible.contains(&var)) => {
                name.clone()
            }
            (Some(name), _) => {
                format!("‹{name} as on line {}›", task.sources.position(local.span).line)
            }
            (None, Some(repeat)) if repeat.params.contains(&var) => "‹turns so far›".into(),
            (None, _) => {
                format!("‹{}›", task.sources.quote(local.span).lines().next().unwrap_or_default())
            }
        }
    };
    let text =
        |formula| format!("{keyword} {}", print_formula(formula, &task.program.specs, &name_of));
    in_reading_order(inferred(clauses).map(|clause| clause.formula).collect())
        .into_iter()
        .map(text)
        .collect()
}

/// Ranges first, each in one piece as `0 <= i <= n`: the other clauses make sense only inside them.
fn in_reading_order(formulas: Vec<Term>) -> Vec<Term> {
    let (mut orders, others): (Vec<_>, Vec<_>) =
        formulas.into_iter().partition(|f| matches!(f.op(), Op::Le | Op::Lt));
    orders.sort_by_key(|order| order.args()[0].as_const().is_none());
    let mut ranges = Vec::new();
    while !orders.is_empty() {
        let lower = orders.remove(0);
        let upper = orders.iter().position(|upper| upper.args()[0] == lower.args()[1]);
        ranges.push(upper.map_or(lower, |at| lower.and(orders.remove(at))));
    }
    [ranges, others].concat()
}
