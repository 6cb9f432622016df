//! Reads the table that proves a program's protocols. `effects::protocols` confirms it.

use anf::{Function, FunctionId, Program, ProtocolId, States};
use effects::protocols::{self, Facts, Meter, Row, Summary, Table, Watch};
use effects::{Annotated, Conditions};
use logic::{Op, Term, Var};
use reduction::LARGEST_DEFINITION;

use crate::expansion::Sizes;
use crate::fault::{Checked, require};
use crate::words::Words;
use crate::{Fault, Terms, limits};

/// The first words of the table's lines.
pub(crate) const KEYWORDS: [&str; 6] = ["summary", "row", "value", "claim", "next", "call"];

/// Adds a line to the table, to its last summary, or to the last row of that.
pub(crate) fn line(keyword: &str, words: &mut Words, terms: &Terms, table: &mut Table) -> Checked {
    if keyword == "summary" {
        table.summaries.push(Summary { function: FunctionId(words.index()?), rows: Vec::new() });
        return Ok(());
    }
    let rows = &mut table.summaries.last_mut().ok_or(Fault::Expected("`summary`"))?.rows;
    if keyword == "row" {
        let (point, watch) = (words.index()?, watch(words, terms)?);
        rows.push(Row {
            point,
            watch,
            facts: Facts::default(),
            next: Vec::new(),
            calls: Vec::new(),
        });
        return Ok(());
    }
    let row = rows.last_mut().ok_or(Fault::Expected("`row`"))?;
    let term = |words: &mut Words| terms.closed(words.index()?);
    match keyword {
        "value" => row.facts.values.push((variable(words, terms)?, term(words)?)),
        "claim" => row.facts.claims.extend(words.all(term)?),
        "next" => row.next.extend(words.all(Words::index)?),
        _ => row.calls.push((words.index()?, words.index()?)),
    }
    Ok(())
}

fn watch(words: &mut Words, terms: &Terms) -> Checked<Watch> {
    Ok(match words.word() {
        "values" => Watch::Values,
        "locals" => Watch::Locals,
        "closed" => Watch::Closed(variable(words, terms)?),
        kind @ ("open" | "promise") => Watch::Open {
            key: variable(words, terms)?,
            protocol: ProtocolId(words.index()?),
            states: States::new(words.all(Words::index)?),
            is_promise: kind == "promise",
        },
        _ => return Err(Fault::Expected("what the row watches")),
    })
}

fn variable(words: &mut Words, terms: &Terms) -> Checked<Var> {
    terms.get(words.index()?)?.as_var().ok_or(Fault::Expected("a variable"))
}

/// The obligations that `table` leaves. Its work is counted apart from that of the proofs.
pub(crate) fn confirm(
    annotated: &Annotated,
    table: &Table,
    bytes: usize,
) -> Checked<Vec<(FunctionId, Conditions)>> {
    let program = annotated.program();
    let meter = Meter::new(limits::work_of_table(bytes, size(program)));
    let entailments = protocols::check_within(annotated, table, &meter);
    let mut sizes = Sizes::new(&program.specs);
    let rows = table.summaries.iter().flat_map(|summary| &summary.rows);
    let largest = rows.flat_map(|row| row.facts.terms()).map(|term| sizes.of(term)).max();
    // The kernel will unfold each of these. All other terms were paid for as they were built, and
    // a quantifier that is larger than any in the table is the program's own.
    let mut unfolded = |part: Term| match part.op() {
        Op::Spec(id, _) => {
            program.specs[id.0].body.map_or(0, |body| sizes.of(body).min(LARGEST_DEFINITION as u64))
        }
        _ if part.is_quantifier() && part.is_closed() => sizes.of(part).min(largest.unwrap_or(0)),
        _ => 0,
    };
    for (_, conditions) in entailments.iter().flatten() {
        for part in Term::subterms(conditions.formulas()) {
            meter.build(usize::try_from(unfolded(part)).unwrap_or(usize::MAX));
        }
    }
    require(!meter.is_spent(), Fault::Exceeds("work"))?;
    entailments.map_err(Fault::Table)
}

/// Its variables and statements.
fn size(program: &Program) -> usize {
    let mut size = program.functions.iter().map(|function| function.locals.len()).sum();
    let bodies = program.functions.iter().filter_map(Function::code);
    bodies.for_each(|body| body.for_each_statement(&mut |_| size += 1));
    size
}
