//! Inferred clauses as text, with the places where they would be written.

use anf::{
    Clause, Function, FunctionId, Loop, Origin, Program, Role, StatementKind, print_formula,
};
use diagnostics::Span;
use effects::heap::Contents;
use logic::{Op, Term, Var};

use crate::{Task, protocols};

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

pub(crate) fn of(task: &Task) -> Vec<Suggestion> {
    let mut suggestions = Vec::new();
    let mut emits = protocols::emits_clauses(task, |id| has_own_clauses(task.program, id));
    for (id, function) in task.program.function_ids().zip(&task.program.functions) {
        let requires = spell(task, function, None, "requires", &function.requires);
        let ensures = spell(task, function, None, "ensures", &function.ensures);
        let suggestion = |about, is_loop, clauses, site| Suggestion {
            item: function.item().into(),
            about,
            is_loop,
            clauses,
            site,
            behaviour: None,
        };
        let (writable, unwritable): (Vec<_>, Vec<_>) =
            emits.remove(&id).into_iter().flatten().partition(|it| it.1);
        let [writable, unwritable] =
            [writable, unwritable].map(|all| all.into_iter().map(|it| it.0).collect());
        suggestions.push(suggestion(
            function.span,
            false,
            [requires, ensures, writable].concat(),
            Some(function.clause_site).filter(|_| {
                has_own_clauses(task.program, id) && !reads_cells(task, &function.ensures)
            }),
        ));
        suggestions.push(suggestion(function.span, false, unwritable, None));
        let Some(body) = function.code() else { continue };
        body.for_each_statement(&mut |statement| {
            if let StatementKind::Loop(repeat) = &statement.kind {
                let is_writable = inferred(&repeat.invariants)
                    .all(|clause| repeat.can_name(clause.formula))
                    && !reads_cells(task, &repeat.invariants);
                let clauses = spell(task, function, Some(repeat), "invariant", &repeat.invariants);
                suggestions.push(suggestion(
                    statement.span,
                    true,
                    clauses,
                    repeat.clause_site.filter(|_| is_writable),
                ));
            }
        });
    }
    suggestions.retain(|suggestion| !suggestion.clauses.is_empty());
    suggestions
}

/// Whether a clause written on `id` would bind no other function.
pub(crate) fn has_own_clauses(program: &Program, id: FunctionId) -> bool {
    let Some(member) = program[id].member else { return true };
    let is_overridden =
        || program.functions.iter().any(|it| it.member.and_then(|it| it.overrides) == Some(id));
    member.overrides.is_none()
        && !matches!(member.role, Role::Enter(_) | Role::Finally)
        && !is_overridden()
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
