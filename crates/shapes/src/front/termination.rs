//! Every cycle of definitions consumes a struct before it comes round.

use diagnostics::{Code, Span};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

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
    // For each symbol, the clauses that have it, and those of its own that may consume nothing.
    let mut users = vec![Vec::new(); program.symbols.len()];
    let mut open: Vec<FxHashSet<usize>> = Vec::new();
    for (id, symbol) in program.symbols.iter().enumerate() {
        open.push((0..symbol.clauses.len()).collect());
        for (number, clause) in symbol.clauses.iter().enumerate() {
            for (literal, _) in &clause.body {
                if let Literal::Spatial(atom) = literal {
                    users[atom.symbol].push((id, number));
                }
            }
        }
    }
    // A struct has no clauses.
    let mut found: Vec<_> = (0..open.len()).filter(|&id| open[id].is_empty()).collect();
    while let Some(consumer) = found.pop() {
        for &(user, clause) in &users[consumer] {
            if open[user].remove(&clause) && open[user].is_empty() {
                found.push(user);
            }
        }
    }
    open.iter().map(FxHashSet::is_empty).collect()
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
