//! Everything that is decided about a module before any of it is printed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use anf::{
    Axiom, Body, Builtin, CallGraph, Callee, FunctionId, Keys, Program, Role, StatementKind, Type,
};

use super::clauses::{Border, Clauses};
use super::names::{self, Speller};
use super::needs::Calls;
use super::routines::Callees;
use super::tree::{Routine, RoutineId, Ty};
use super::{ownership, tails, variables};

pub struct Plan<'p> {
    /// The erased program.
    pub program: &'p Program,
    pub entries: Vec<Entry>,
    /// The names of the entries that are not public.
    pub withheld: Vec<String>,
    /// The text of each axiom, also of those that erasure drops.
    pub axioms: Vec<String>,
    /// The `ensures` of each host function.
    pub hosts: BTreeMap<FunctionId, Border>,
    pub routines: Vec<Routine>,
    /// The cycles of tail calls that have several routines.
    pub groups: Vec<Vec<RoutineId>>,
    pub calls: Calls,
    /// Whether public entries lead to a routine.
    pub is_reached: Vec<bool>,
    pub names: Names,
    pub speller: RefCell<Speller>,
}

/// A public function, method or constructor.
pub struct Entry {
    pub function: FunctionId,
    pub routine: RoutineId,
    /// Its `requires`.
    pub border: Border,
}

pub struct Names {
    pub classes: Vec<String>,
    pub fields: Vec<String>,
    /// The methods of `Host`.
    pub hosts: BTreeMap<FunctionId, String>,
    /// One for each routine, and then one for each group.
    pub routines: Vec<String>,
}

impl<'p> Plan<'p> {
    pub fn new(original: &Program, program: &'p Program) -> Self {
        let (mut clauses, mut callees) = (Clauses::new(program), Callees::new(program));
        let (public, withheld) = entries(original, program);
        let entry = |function: FunctionId| Entry {
            function,
            routine: callees.choosing_from(&with_overrides(program, function)),
            border: clauses.border(&program[function], &program[function].requires),
        };
        let entries: Vec<_> = public.into_iter().map(entry).collect();
        let is_host = |id: &FunctionId| matches!(program[*id].body, Body::Host);
        let promises = |id: FunctionId| (id, clauses.border(&program[id], &program[id].ensures));
        let hosts: BTreeMap<_, _> = program.function_ids().filter(is_host).map(promises).collect();

        let mut routines = callees.into_routines(&mut clauses);
        let groups = tails::close_cycles(&mut routines);
        // A `spec fn` is one expression, whose closures can move nothing.
        let specs = program.functions.len()..program.functions.len() + program.specs.len();
        for (_, routine) in routines.iter_mut().enumerate().filter(|(id, _)| !specs.contains(id)) {
            variables::settle(routine);
        }
        let mut calls = Calls::new(&mut routines);
        ownership::decide(&mut routines, &calls.order);
        hosts.iter().for_each(|(id, border)| calls.callees[id.0] = border.callees());
        let roots =
            entries.iter().flat_map(|it| it.border.callees().into_iter().chain([it.routine]));
        let is_reached = calls.reached(roots.collect());

        let mut speller = Speller::default();
        let names = Names::new(program, &hosts, &routines, &groups, &mut speller);
        let speller = RefCell::new(speller);
        Self {
            program,
            entries,
            withheld,
            axioms: original.axioms.iter().map(|it| axiom(it, original)).collect(),
            hosts,
            routines,
            groups,
            calls,
            is_reached,
            names,
            speller,
        }
    }

    /// Whether code calls this host function with nothing to check or convert on the way.
    pub fn is_direct(&self, id: FunctionId) -> bool {
        let Routine { variables, params, results, .. } = &self.routines[id.0];
        let mut types =
            params.iter().map(|&param| variables[param].ty).chain(results.iter().copied());
        self.hosts[&id].checks.is_empty()
            && !types.any(|ty| matches!(ty, Ty::Object | Ty::MaybeObject | Ty::Pointer))
    }

    pub fn asks_policy(&self) -> bool {
        let mut found = false;
        for code in self.program.functions.iter().filter_map(|function| function.code()) {
            code.for_each_statement(&mut |statement| {
                found |= matches!(
                    statement.kind,
                    StatementKind::Call { callee: Callee::Builtin(Builtin::Request), .. }
                );
            });
        }
        found
    }

    pub fn has_pointers(&self) -> bool {
        let locals = self.program.functions.iter().flat_map(|function| &function.locals);
        let fields = self.program.fields.iter().map(|field| field.ty);
        locals.map(|local| local.ty).chain(fields).any(|ty| ty == Type::Pointer)
            || self.calls.needs.iter().any(|needs| needs.cells)
    }
}

impl Border {
    /// The `spec fn`s that its checks call.
    pub fn callees(&self) -> Vec<RoutineId> {
        let mut found = Vec::new();
        self.checks
            .iter()
            .for_each(|(_, it)| it.each_part(&mut |part| found.extend(part.callee())));
        found
    }
}

/// The entries that unverified code may call, as functions of `erased`, and the names of the rest.
/// Those have a parameter that stands for something proved, or are half of a scope.
fn entries(original: &Program, erased: &Program) -> (Vec<FunctionId>, Vec<String>) {
    let graph = CallGraph::new(original);
    let keys = Keys::new(original, &graph);
    let is_open = |id: FunctionId| {
        let function = &original[id];
        let is_plain = |(at, &param)| {
            function.local(param).ty != Type::Manager && !keys.of_parameter(id, at).is_key()
        };
        matches!(function.role(), None | Some(Role::Method | Role::Constructor))
            && !function.member.is_some_and(|member| member.private)
            && function.params.iter().enumerate().all(is_plain)
    };
    let (mut public, mut withheld) = (Vec::new(), Vec::new());
    let kept = original.function_ids().filter(|&id| !matches!(original[id].body, Body::Lemma));
    for (id, erased_id) in kept.zip(erased.function_ids()).filter(|(id, _)| graph.is_entry(*id)) {
        if with_overrides(original, id).into_iter().all(is_open) {
            public.push(erased_id);
        } else {
            withheld.push(original[id].item().to_owned());
        }
    }
    withheld.dedup();
    (public, withheld)
}

fn axiom(Axiom { name, formula, .. }: &Axiom, program: &Program) -> String {
    format!("axiom {name}: {}", anf::print_formula(*formula, &program.specs, &|_| String::new()))
}

fn with_overrides(program: &Program, method: FunctionId) -> Vec<FunctionId> {
    let overridden = |id: &FunctionId| program[*id].member?.overrides;
    let stands_in = |id: &FunctionId| {
        std::iter::successors(overridden(id), overridden).any(|base| base == method)
    };
    let candidates = program[method].member.iter().flat_map(|_| program.function_ids());
    std::iter::once(method).chain(candidates.filter(stands_in)).collect()
}

impl Names {
    fn new(
        program: &Program,
        hosts: &BTreeMap<FunctionId, Border>,
        routines: &[Routine],
        groups: &[Vec<RoutineId>],
        speller: &mut Speller,
    ) -> Self {
        let host_names = hosts.keys().map(|&id| program[id].name.as_str());
        let cycles: Vec<_> =
            groups.iter().map(|it| format!("{}.cycle", routines[it[0]].name)).collect();
        let all = routines.iter().map(|routine| &routine.name).chain(&cycles);
        Self {
            classes: speller.distinct(program.classes.iter().map(|it| &*it.name), names::TYPES),
            hosts: hosts
                .keys()
                .copied()
                .zip(speller.distinct(host_names, names::HOST_METHODS))
                .collect(),
            routines: speller.distinct(all.map(String::as_str), names::ROUTINES),
            fields: speller.distinct(program.fields.iter().map(|it| &*it.name), ""),
        }
    }
}
