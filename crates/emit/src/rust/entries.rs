//! The entries that unverified code may call.

use std::collections::BTreeMap;

use anf::{CallGraph, ClassId, FunctionId, Keys, Program, Role, Type};

use super::clauses::{Border, Clauses};
use super::routines::Callees;
use super::tree::RoutineId;
use crate::{kept_functions, renumbered};

/// A public function, method or constructor.
pub struct Entry {
    pub function: FunctionId,
    pub routine: RoutineId,
    /// Its `requires`.
    pub border: Border,
}

pub struct Entries {
    pub public: Vec<Entry>,
    /// The names of the others.
    pub withheld: Vec<String>,
    /// The positions among `public` of those of each class, and of those of none.
    by_class: BTreeMap<Option<ClassId>, Vec<usize>>,
}

impl Entries {
    /// Only the `original` program shows what is public. `callees` has the erased one.
    pub fn new(original: &Program, callees: &mut Callees, clauses: &mut Clauses) -> Self {
        let (erased, kept) = (callees.program, kept_functions(original));
        let (graph, overrides) = (CallGraph::new(original), overrides(original));
        let keys = Keys::new(original, &graph);
        let (mut public, mut withheld) = (Vec::new(), Vec::new());
        for &id in kept.iter().filter(|&&id| graph.is_entry(id)) {
            let targets = || std::iter::once(id).chain(overrides[id.0].iter().copied());
            if targets().all(|it| is_open(it, original, &keys)) {
                let targets: Vec<_> = targets().map(|it| renumbered(&kept, it)).collect();
                let (function, routine) = (targets[0], callees.choosing_from(&targets));
                let border = clauses.border(&erased[function], &erased[function].requires);
                public.push(Entry { function, routine, border });
            } else {
                withheld.push(original[id].item().to_owned());
            }
        }
        withheld.dedup();
        Self { by_class: by_class(&public, erased), public, withheld }
    }

    pub fn of(&self, class: Option<ClassId>) -> Vec<&Entry> {
        self.by_class.get(&class).into_iter().flatten().map(|&at| &self.public[at]).collect()
    }

    /// The routines that the public entries call.
    pub fn callees(&self) -> impl Iterator<Item = RoutineId> {
        self.public.iter().flat_map(|it| it.border.callees().into_iter().chain([it.routine]))
    }
}

/// Whether the function is no half of a scope, and no parameter stands for something proved.
fn is_open(id: FunctionId, program: &Program, keys: &Keys) -> bool {
    let function = &program[id];
    let is_plain = |(at, &param)| {
        function.local(param).ty != Type::Manager && !keys.of_parameter(id, at).is_key()
    };
    matches!(function.role(), None | Some(Role::Method | Role::Constructor))
        && !function.member.is_some_and(|member| member.private)
        && function.params.iter().enumerate().all(is_plain)
}

/// For each function, the methods that may run in its place.
fn overrides(program: &Program) -> Vec<Vec<FunctionId>> {
    let overridden = |id: &FunctionId| program[*id].member?.overrides;
    let mut all = vec![Vec::new(); program.functions.len()];
    for id in program.function_ids() {
        std::iter::successors(overridden(&id), overridden).for_each(|base| all[base.0].push(id));
    }
    all
}

/// A class without a constructor of its own has that of its nearest base.
fn by_class(entries: &[Entry], program: &Program) -> BTreeMap<Option<ClassId>, Vec<usize>> {
    let class_of = |id: FunctionId| program[id].member.map(|member| member.class);
    let is_constructor = |id: &FunctionId| program[*id].role() == Some(Role::Constructor);
    let constructors: BTreeMap<_, _> =
        program.function_ids().filter(is_constructor).map(|id| (class_of(id), id)).collect();
    let mut made_by = vec![Vec::new(); program.functions.len()];
    for class in (0..program.classes.len()).map(ClassId) {
        let nearest = class.lineage(&program.classes).find_map(|it| constructors.get(&Some(it)));
        nearest.into_iter().for_each(|id| made_by[id.0].push(Some(class)));
    }
    let mut by_class = BTreeMap::<_, Vec<_>>::new();
    for (at, Entry { function, .. }) in entries.iter().enumerate() {
        let own = [class_of(*function)];
        for &class in if is_constructor(function) { &made_by[function.0][..] } else { &own } {
            by_class.entry(class).or_default().push(at);
        }
    }
    by_class
}
