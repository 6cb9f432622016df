//! Reads the table that proves a program's protocols. `effects::protocols` confirms it.

use std::num::Saturating;

use anf::{FunctionId, ProtocolId, States};
use effects::protocols::{Facts, Row, Summary, Table, Watch};
use logic::{Term, Var};

use crate::expansion::Sizes;
use crate::fault::Checked;
use crate::words::Words;
use crate::{Fault, Terms};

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

/// A number of rows, and their size together.
#[derive(Clone, Copy, Default)]
struct Rows(Saturating<u64>, Saturating<u64>);

impl Rows {
    fn of(row: &Row, sizes: &mut Sizes) -> Self {
        let values = row.facts.values.iter().map(|&(_, value)| value);
        let terms: Vec<Term> = values.chain(row.facts.claims.iter().copied()).collect();
        let size: Saturating<u64> = terms.iter().map(|&term| Saturating(sizes.of(term))).sum();
        let states =
            if let Watch::Open { states, .. } = &row.watch { states.as_slice().len() } else { 0 };
        // Each fact is compared with each other.
        Self(Saturating(1), size + Saturating((1 + terms.len().pow(2) + states / 8) as u64))
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

/// The work of confirming `table`: each row meets each of its next rows, by itself and once more
/// for each way in which one of its calls can end.
pub(crate) fn work(table: &Table, sizes: &mut Sizes) -> u64 {
    let of_summary =
        |summary: &Summary| summary.rows.iter().map(|row| Rows::of(row, sizes)).collect();
    let measured: Vec<Vec<_>> = table.summaries.iter().map(of_summary).collect();
    let outer = |(summary, rows): (&Summary, &Vec<Rows>)| {
        let first_and_last = summary.rows.iter().zip(rows).filter(|(row, _)| row.point <= 1);
        first_and_last.map(|(_, size)| *size).fold(Rows::default(), Rows::and)
    };
    let outer: Vec<_> = table.summaries.iter().zip(&measured).map(outer).collect();
    let mut work = Saturating(0);
    for (summary, rows) in table.summaries.iter().zip(&measured) {
        for (row, &own) in summary.rows.iter().zip(rows) {
            let from =
                row.calls.iter().filter_map(|call| outer.get(call.1).copied()).fold(own, Rows::and);
            let to =
                row.next.iter().filter_map(|&next| rows.get(next).copied()).fold(own, Rows::and);
            work += from.0 * to.1 + from.1 * to.0;
        }
    }
    work.0
}
