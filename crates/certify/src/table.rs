//! The table that proves a program's protocols, as lines of a certificate.

use std::fmt::Write;

use effects::protocols::{Row, Table, Watch};
use logic::Term;
use proof::Terms;

use crate::write::{self, listed};

pub fn write(table: &Table, terms: &mut Terms, text: &mut String) {
    for summary in &table.summaries {
        _ = writeln!(text, "summary {}", summary.function.0);
        for row in &summary.rows {
            let lines = lines(row, |term| write::term(term, terms, text));
            lines.iter().for_each(|line| _ = writeln!(text, "{line}"));
        }
    }
}

fn lines(row: &Row, mut number: impl FnMut(Term) -> usize) -> Vec<String> {
    let watch = match &row.watch {
        Watch::Values => "values".into(),
        Watch::Locals => "locals".into(),
        Watch::Closed(key) => format!("closed {}", number((*key).into())),
        Watch::Open { key, protocol, states, is_promise } => {
            let kind = if *is_promise { "promise" } else { "open" };
            let states = listed(states.as_slice().iter().copied());
            format!("{kind} {} {}{states}", number((*key).into()), protocol.0)
        }
    };
    let mut lines = vec![format!("row {} {watch}", row.point)];
    for &(var, value) in &row.facts.values {
        lines.push(format!("value {} {}", number(var.into()), number(value)));
    }
    let claims = listed(row.facts.claims.iter().map(|&claim| number(claim)));
    for (keyword, list) in [("claim", claims), ("next", listed(row.next.iter().copied()))] {
        lines.extend((!list.is_empty()).then(|| format!("{keyword}{list}")));
    }
    lines.extend(row.calls.iter().map(|(point, summary)| format!("call {point} {summary}")));
    lines
}
