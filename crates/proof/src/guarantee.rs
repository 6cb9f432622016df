//! What an accepted certificate says, in words.

use anf::{Body, CallGraph, Clause, Program};
use diagnostics::{Sources, printable};

/// The lines of the report on `program`, whose certificate was accepted.
pub fn guarantee(program: &Program, sources: &Sources) -> Vec<String> {
    let calls = CallGraph::new(program);
    let (mut entries, mut lemmas) = (Vec::new(), Vec::new());
    for id in program.function_ids() {
        let function = &program[id];
        let quote = |clause: &Clause| {
            let words: Vec<_> = sources.quote(clause.span).lines().map(str::trim).collect();
            format!(" requires {}", words.join(" "))
        };
        let requires: String = function.requires.iter().map(quote).collect();
        match function.body {
            Body::Lemma => lemmas.push(format!("{}{requires}", function.item())),
            _ if calls.is_entry(id) => entries.push(format!("{}{requires}", function.item())),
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
