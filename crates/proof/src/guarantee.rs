//! What an accepted certificate says, in words.

use anf::{Body, Clause};
use diagnostics::{Sources, printable};
use effects::Annotated;

/// The lines of the report on a program whose certificate was accepted.
pub fn guarantee(proved: &Annotated, sources: &Sources) -> Vec<String> {
    let written = |keyword: &str, clauses: &[Clause]| {
        let quote =
            |clause: &Clause| format!(" {keyword} {}", sources.quote_on_one_line(clause.span));
        clauses.iter().filter(|clause| clause.is_written()).map(quote).collect::<String>()
    };
    let (program, mut entries, mut lemmas) = (proved.program(), Vec::new(), Vec::new());
    for id in program.function_ids() {
        let function = &program[id];
        let bound = proved.heap_bound(id).map(|bound| format!(" heap <= {bound}"));
        let bound = bound.unwrap_or_else(|| written("heap <=", &function.heap));
        let line = format!("{}{}{bound}", function.item(), written("requires", &function.requires));
        match function.body {
            Body::Lemma => lemmas.push(line),
            _ if proved.calls().is_entry(id) => entries.push(line),
            _ => {}
        }
    }
    // The two halves of a scoped method are one item.
    entries.dedup();
    let mut assumptions = effects::assumptions(program, sources);
    if assumptions.is_empty() {
        assumptions.push("nothing".into());
    }
    let sections = [
        ("No run of these entries overspends a grant, or breaks a protocol or a clause:", entries),
        ("These lemmas hold:", lemmas),
        ("It is assumed:", assumptions),
    ];
    let mut lines = Vec::new();
    for (heading, items) in sections.into_iter().filter(|(_, items)| !items.is_empty()) {
        lines.push(heading.to_owned());
        lines.extend(items.iter().map(|item| format!("  {}", printable(item))));
    }
    lines
}
