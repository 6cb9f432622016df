//! Everything that is decided about a module before any of it is printed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use anf::{Axiom, Body, Builtin, Callee, FunctionId, Program, StatementKind, Type};

use super::clauses::{Border, Clauses};
use super::entries::Entries;
use super::names::{self, Speller};
use super::needs::Calls;
use super::routines::Callees;
use super::tree::{Routine, RoutineId, Ty};
use super::{ownership, tails, variables};

pub struct Plan<'p> {
    /// The erased program.
    pub program: &'p Program,
    pub entries: Entries,
    /// The text of each axiom, also of those that erasure drops.
    pub axioms: Vec<String>,
    /// The `ensures` of each host function.
    pub hosts: BTreeMap<FunctionId, Border>,
    pub routines: Vec<Routine>,
    /// The cycles of tail calls that have several routines.
    pub groups: Vec<Vec<RoutineId>>,
    /// The position among the `groups` of each routine that is in one.
    pub group_of: BTreeMap<RoutineId, usize>,
    pub calls: Calls,
    /// Whether public entries lead to a routine.
    pub is_reached: Vec<bool>,
    pub names: Names,
    pub speller: RefCell<Speller>,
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
        let entries = Entries::new(original, &mut callees, &mut clauses);
        let is_host = |id: &FunctionId| matches!(program[*id].body, Body::Host);
        let promises = |id: FunctionId| (id, clauses.border(&program[id], &program[id].ensures));
        let hosts: BTreeMap<_, _> = program.function_ids().filter(is_host).map(promises).collect();

        let mut routines = callees.into_routines(&mut clauses);
        let groups = tails::close_cycles(&mut routines);
        let members =
            groups.iter().zip(0..).flat_map(|(all, at)| all.iter().map(move |&id| (id, at)));
        let group_of = members.collect();
        // A `spec fn` is one expression, whose closures can move nothing.
        let specs = program.functions.len()..program.functions.len() + program.specs.len();
        for (_, routine) in routines.iter_mut().enumerate().filter(|(id, _)| !specs.contains(id)) {
            variables::settle(routine);
        }
        let mut calls = Calls::new(&mut routines);
        ownership::decide(&mut routines, &calls);
        hosts.iter().for_each(|(id, border)| calls.callees[id.0] = border.callees());
        let is_reached = calls.reached(entries.callees().collect());

        let mut speller = Speller::default();
        let names = Names::new(program, &hosts, &routines, &groups, &mut speller);
        let speller = RefCell::new(speller);
        Self {
            program,
            entries,
            axioms: original.axioms.iter().map(|it| axiom(it, original)).collect(),
            hosts,
            routines,
            groups,
            group_of,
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

fn axiom(Axiom { name, formula, .. }: &Axiom, program: &Program) -> String {
    format!("axiom {name}: {}", anf::print_formula(*formula, &program.specs, &|_| String::new()))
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
