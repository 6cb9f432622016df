//! Who calls whom, and which functions are entries.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::{Callee, Function, FunctionId, Program, StatementKind};

#[derive(Clone, Debug)]
pub struct CallGraph {
    callees: Vec<Vec<FunctionId>>,
    cycles: Vec<Vec<FunctionId>>,
    cycle_of: Vec<usize>,
    uncalled: Vec<bool>,
    entries: Vec<bool>,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let callees: Vec<_> = program.functions.iter().map(|f| callees_of(program, f)).collect();
        let calls =
            || program.function_ids().flat_map(|f| callees[f.0].iter().map(move |&g| (f, g)));

        let cycles: Vec<Vec<_>> = cycles(callees.len(), calls().map(|(f, g)| (f.0, g.0)))
            .into_iter()
            .map(|cycle| cycle.into_iter().map(FunctionId).collect())
            .collect();

        let mut cycle_of = vec![0; callees.len()];
        for (index, cycle) in cycles.iter().enumerate() {
            cycle.iter().for_each(|member| cycle_of[member.0] = index);
        }
        let mut called_from_outside = vec![false; cycles.len()];
        for (caller, callee) in calls() {
            called_from_outside[cycle_of[callee.0]] |= cycle_of[caller.0] != cycle_of[callee.0];
        }
        let uncalled: Vec<_> = cycle_of.iter().map(|&cycle| !called_from_outside[cycle]).collect();
        // Whoever may call a method may call it on an object of a class that overrides it.
        let is_public = |f: &Function| {
            let overridden = |it: &&Function| Some(&program[it.member?.overrides?]);
            std::iter::successors(Some(f), overridden).any(|it| it.public)
        };
        let entries = (program.functions.iter().zip(&uncalled))
            .map(|(f, &uncalled)| {
                f.code().is_some() && (is_public(f) || uncalled && f.member.is_none())
            })
            .collect();
        Self { callees, cycles, cycle_of, uncalled, entries }
    }

    /// The functions that `id` calls directly, each once, with all the overrides that it may reach.
    pub fn callees(&self, id: FunctionId) -> &[FunctionId] {
        &self.callees[id.0]
    }

    /// The call cycles and the functions that are in none, callees before their callers.
    pub fn cycles(&self) -> &[Vec<FunctionId>] {
        &self.cycles
    }

    pub fn in_one_cycle(&self, a: FunctionId, b: FunctionId) -> bool {
        self.cycle_of[a.0] == self.cycle_of[b.0]
    }

    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.callees(id).iter().any(|&callee| self.in_one_cycle(callee, id))
    }

    /// `functions`, and all that reach them by calls of functions that pass `through`. A call cycle
    /// joins as a whole.
    pub fn with_callers(
        &self,
        mut functions: BTreeSet<FunctionId>,
        through: impl Fn(FunctionId) -> bool,
    ) -> BTreeSet<FunctionId> {
        for cycle in self.cycles() {
            let mut callees = cycle.iter().flat_map(|&id| self.callees(id));
            if callees.any(|&id| functions.contains(&id) && through(id)) {
                functions.extend(cycle);
            }
        }
        functions
    }

    pub fn has_callers(&self, id: FunctionId) -> bool {
        !self.is_uncalled(id) || self.is_recursive(id)
    }

    /// Whether nothing outside the call cycle of `id` calls into that cycle.
    pub fn is_uncalled(&self, id: FunctionId) -> bool {
        self.uncalled[id.0]
    }

    /// Whether `id` is `pub` or overrides such a method, or is uncalled and belongs to no class.
    pub fn is_entry(&self, id: FunctionId) -> bool {
        self.entries[id.0]
    }
}

/// The strongly connected parts of a graph, each sorted, and each before those that lead to it.
/// Certificates rest on the order of the parts, which follows from that of the `edges`.
pub fn cycles(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = (0..nodes).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (nodes[from], nodes[to])));
    let sorted = |mut cycle: Vec<NodeIndex>| {
        cycle.sort();
        cycle.into_iter().map(NodeIndex::index).collect()
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

fn callees_of(program: &Program, function: &Function) -> Vec<FunctionId> {
    let (mut callees, mut dispatches) = (Vec::new(), FxHashSet::default());
    if let Some(block) = function.code() {
        block.for_each_statement(&mut |statement| {
            if let StatementKind::Call { callee, .. } = &statement.kind
                && !matches!(callee, Callee::Dispatch(at) if !dispatches.insert(at))
            {
                callees.extend(program.targets(callee));
            }
        });
    }
    callees.sort();
    callees.dedup();
    callees
}
