//! Confirms a table: its first rows take in every duty, and no row leads out of it or to a fault.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use anf::{Function, FunctionId};
use diagnostics::{Code, Span};
use logic::{Op, OrderedSet, Sort, Term, Var};

use super::facts::given;
use super::flow::{END, START};
use super::step::{Arrival, Rules};
use super::{Facts, Meter, Row, Summary, Table, Watch, key_faults};
use crate::{Annotated, Conditions, Moment, Obligation, Source, Step, Symbol};

/// Why a table proves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection(String);

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

type Entailments = Vec<(FunctionId, Conditions)>;

/// The program keeps its protocols if this accepts `table`, and if the obligations that it gives
/// hold as well as those of [`Annotated::conditions`]. Each of these stands by itself, with no
/// fact before it. They depend on no inferred clause, and most tables need none.
pub fn check(annotated: &Annotated, table: &Table) -> Result<Entailments, Rejection> {
    check_within(annotated, table, &Meter::unlimited())
}

/// As [`check`], but rejects a table that spends the `meter`.
pub fn check_within(
    annotated: &Annotated,
    table: &Table,
    meter: &Meter,
) -> Result<Entailments, Rejection> {
    if let Some((_, fault)) = key_faults(annotated).first() {
        return Err(Rejection(fault.message.clone()));
    }
    let entailments = confirm(&Rules::new(annotated, meter), table, &|_| true);
    if meter.is_spent() {
        Err(Rejection("the protocol table takes too much work".into()))
    } else {
        entailments
    }
}

/// As [`check`], but leaves out the rules about keys, and the duties of the functions that are not
/// `wanted`. It serves to tell which items of a faulty program are sound.
pub fn check_roots(
    annotated: &Annotated,
    table: &Table,
    wanted: &dyn Fn(FunctionId) -> bool,
) -> Result<Entailments, Rejection> {
    confirm(&Rules::new(annotated, &Meter::unlimited()), table, wanted)
}

fn confirm(
    rules: &Rules,
    table: &Table,
    wanted: &dyn Fn(FunctionId) -> bool,
) -> Result<Entailments, Rejection> {
    if let Some(at) = table.summaries.iter().position(|it| !is_well_formed(rules, table, it)) {
        return Err(Rejection(format!(
            "summary {at} of the protocol table does not fit the program"
        )));
    }
    let general = table.summaries.iter().filter(|it| it.rows[0].facts == Facts::default());
    let general: OrderedSet<_> =
        general.map(|it| (it.function, it.rows[0].watch.clone())).collect();
    for id in rules.program.function_ids().filter(|&id| wanted(id)) {
        if !rules.duties(id).into_iter().all(|watch| general.contains(&(id, watch))) {
            return Err(Rejection(format!(
                "the protocol table leaves out `{}`",
                rules.program[id].name
            )));
        }
    }
    let ends = &table.summaries.iter().map(ends_of).collect::<Vec<_>>();
    let mut checker = Checker { rules, table, ends, goals: BTreeMap::new() };
    for summary in &table.summaries {
        summary.rows.iter().try_for_each(|row| checker.row(summary, row));
    }
    let conditions = |(id, goals)| (id, conditions(&rules.program[id], id, goals));
    Ok(checker.goals.into_iter().map(conditions).collect())
}

fn ends_of(summary: &Summary) -> Vec<&Row> {
    summary.rows.iter().filter(|row| row.point == END).collect()
}

fn is_well_formed(rules: &Rules, table: &Table, Summary { function: id, rows }: &Summary) -> bool {
    let Some(function) = rules.program.functions.get(id.0) else { return false };
    let signature = function.params.len() + function.results.len();
    let is_among = |vars: &[Var], var| rules.meter.look(signature).is_some() && vars.contains(&var);
    let fits = |row: &Row| {
        // A caller reads the first and last rows with its own terms for these variables.
        let may_name = |var: Var| match row.point {
            START => is_among(&function.params, var),
            END => is_among(&function.params, var) || is_among(&function.results, var),
            _ => function.locals.get(var.id).is_some_and(|local| local.ty.sort() == var.sort),
        };
        let is_term = |part: Term| match part.op() {
            Op::Var(var) => may_name(*var),
            // Substitution would not reach the variables inside it.
            op => !matches!(op, Op::Witness(_)),
        };
        row.point < rules.flow(*id).points.len()
            && row.next.iter().all(|&next| next < rows.len())
            && row.calls.iter().all(|&(_, callee)| callee < table.summaries.len())
            && !matches!(row.watch, Watch::Open { protocol, .. } if protocol.0 >= rules.program.protocols.len())
            && row
                .facts
                .values
                .iter()
                .all(|&(var, value)| may_name(var) && var.sort == value.sort())
            && row.facts.claims.iter().all(|claim| claim.sort() == Sort::Bool)
            && row.facts.terms().all(Term::is_closed)
            && rules.meter.subterms(row.facts.terms()).into_iter().all(is_term)
    };
    rows.first().is_some_and(|first| first.point == START) && rows.iter().all(fits)
}

/// A guard, the claim that it must entail, and the code and the place of what fails otherwise.
type Goal = (Term, Term, Code, Span);

struct Checker<'a> {
    rules: &'a Rules<'a>,
    table: &'a Table,
    /// For each summary, its rows for the end of the function.
    ends: &'a [Vec<&'a Row>],
    goals: BTreeMap<FunctionId, OrderedSet<Goal>>,
}

impl Checker<'_> {
    /// Gives none once the meter is spent.
    fn row(&mut self, summary: &Summary, row: &Row) -> Option<()> {
        let (rules, table, ends, id) = (self.rules, self.table, self.ends, summary.function);
        let mut next = BTreeMap::<_, Vec<_>>::new();
        for &at in &BTreeSet::from_iter(&row.next) {
            next.entry(summary.rows[*at].point).or_default().push(&summary.rows[*at]);
        }
        let rows = |point| next.get(&point).into_iter().flatten().copied();
        for (runs, arrival) in rules.advance(id, row) {
            match arrival {
                Arrival::Fault(fault) => {
                    self.oblige(id, &runs.facts, Term::bool(false), (fault.code(), fault.span))?
                }
                Arrival::Point { point, values } => {
                    self.cover(id, (&runs.watch, &runs.facts), &values, rows(point))?
                }
                Arrival::Call { call, target, watch, then } => {
                    rules.meter.build(call.args.len() + row.calls.len() / 16)?;
                    let start = |callee: usize| &table.summaries[callee].rows[0];
                    let listed = row.calls.iter().filter(|it| it.0 == call.next).map(|it| it.1);
                    let fits = |&it: &usize| {
                        table.summaries[it].function == target && self.covers(start(it), &watch)
                    };
                    let callees: BTreeSet<_> = listed.filter(fits).collect();
                    let starts = callees.iter().map(|&callee| start(callee));
                    self.cover(id, (&watch, &runs.facts), &rules.arguments(call, target), starts)?;
                    for (callee, end) in
                        callees.into_iter().flat_map(|it| ends[it].iter().map(move |end| (it, end)))
                    {
                        rules.meter.look(1)?;
                        let after = rules.resume(&runs, (call, target, then), start(callee), end);
                        if let Some((watch, facts)) = after {
                            self.cover(id, (&watch, &facts), &[], rows(call.next))?;
                        }
                    }
                }
            }
        }
        Some(())
    }

    fn covers(&self, row: &Row, watch: &Watch) -> bool {
        self.rules.meter.look(8 * row.watch.weight()).is_some() && row.watch.covers(watch)
    }

    /// Where `facts` hold, one of `rows` must hold of `values` and cover `watch`.
    fn cover<'r>(
        &mut self,
        id: FunctionId,
        (watch, facts): (&Watch, &Facts),
        values: &[(Var, Term)],
        rows: impl Iterator<Item = &'r Row>,
    ) -> Option<()> {
        let (meter, mut cases) = (self.rules.meter, Vec::new());
        for row in rows.filter(|row| self.covers(row, watch)) {
            meter.build(row.facts.len())?;
            let case = facts.read(given(row.facts.formula(), values, meter), meter);
            if case.as_bool() == Some(true) {
                return Some(());
            }
            cases.push(case);
        }
        self.oblige(id, facts, Term::any(cases), (Code::Protocol, self.rules.program[id].span))
    }

    fn oblige(
        &mut self,
        id: FunctionId,
        facts: &Facts,
        claim: Term,
        (code, span): (Code, Span),
    ) -> Option<()> {
        self.rules.meter.build(4 + facts.len())?;
        self.goals.entry(id).or_default().insert((facts.formula(), claim, code, span));
        Some(())
    }
}

fn conditions(owner: &Function, function: FunctionId, goals: OrderedSet<Goal>) -> Conditions {
    let symbol = |(id, local): (usize, &anf::Local)| Symbol {
        var: Var { id, sort: local.ty.sort() },
        name: local.name.clone(),
        source: Source::Parameter,
    };
    let step = |(guard, claim, code, span)| {
        let (clause, moment, assumed) = (None, Moment::Here, false);
        Step::Obligation(Obligation { guard, claim, code, span, clause, moment, function, assumed })
    };
    Conditions {
        symbols: owner.locals.iter().enumerate().map(symbol).collect(),
        steps: goals.into_iter().map(step).collect(),
    }
}
