//! Every cycle of definitions consumes a struct before it comes round.

use diagnostics::{Code, Span};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Errors, hinted};
use crate::ir::{Literal, Program, SymbolId};

struct Call {
    from: SymbolId,
    to: SymbolId,
    /// Whether a struct has been consumed between the start of the clause and here.
    guarded: bool,
    span: Span,
}

/// Also marks the predicates that are recursive.
pub fn check(program: &mut Program, errors: &mut Errors) {
    let (count, calls) = (program.symbols.len(), calls(program));
    for call in on_cycles(count, calls.iter().collect()) {
        program.symbols[call.from].is_recursive = true;
    }
    for call in on_cycles(count, calls.iter().filter(|call| !call.guarded).collect()) {
        let caller = &program.symbols[call.from];
        let message =
            format!("`{}` may come round to itself before it consumes a struct", caller.name);
        let hint = "put a struct before this, or before another call on the cycle";
        errors.note::<()>(&caller.item, hinted(Code::Termination, call.span, message, hint));
    }
}

/// For each symbol, whether every match of it consumes a struct.
fn consuming(program: &Program) -> Vec<bool> {
    let mut consumes: Vec<_> = program.symbols.iter().map(|symbol| symbol.is_struct).collect();
    loop {
        let before = consumes.clone();
        for (id, symbol) in program.symbols.iter().enumerate() {
            let takes =
                |it: &(Literal, _)| matches!(&it.0, Literal::Spatial(a) if consumes[a.symbol]);
            let mut clauses = symbol.clauses.iter();
            consumes[id] |= clauses.all(|clause| clause.body.iter().any(takes));
        }
        if consumes == before {
            return consumes;
        }
    }
}

fn calls(program: &Program) -> Vec<Call> {
    let (consumes, mut calls) = (consuming(program), Vec::new());
    for (from, symbol) in program.symbols.iter().enumerate() {
        for clause in &symbol.clauses {
            let mut guarded = false;
            for (literal, span) in &clause.body {
                let Literal::Spatial(atom) = literal else { continue };
                if !atom.is_cell {
                    calls.push(Call { from, to: atom.symbol, guarded, span: *span });
                }
                guarded |= consumes[atom.symbol];
            }
        }
    }
    calls
}

fn on_cycles(count: usize, mut calls: Vec<&Call>) -> Vec<&Call> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(calls.iter().map(|call| (nodes[call.from], nodes[call.to])));
    let mut component = vec![0; count];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = number);
    }
    calls.retain(|call| component[call.from] == component[call.to]);
    calls
}
