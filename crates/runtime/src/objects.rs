//! Objects and their fields. Those that nothing names any more are collected.

use std::collections::{HashMap, HashSet};

use anf::{ClassId, FieldId, Program};
use logic::{Reference, Text, Value};

pub struct Objects<'p> {
    program: &'p Program,
    /// The names of the classes, which references share.
    names: Vec<Text>,
    held: HashMap<u64, Object>,
}

struct Object {
    class: ClassId,
    /// Those that have been assigned.
    fields: Vec<(FieldId, Value)>,
    /// Whether a host knows it, and so may hand it back at any time.
    is_shared: bool,
}

/// The id of a reference.
pub fn id_of(value: &Value) -> Option<u64> {
    if let Value::Ref(reference) = value { Some(reference.id) } else { None }
}

impl<'p> Objects<'p> {
    pub fn new(program: &'p Program) -> Self {
        let names = program.classes.iter().map(|class| Text::from(&*class.name)).collect();
        Self { program, names, held: HashMap::new() }
    }

    /// The object with this id, which is made of `class` if there is none yet.
    pub fn get_or_make(&mut self, id: u64, class: ClassId) -> Value {
        let object =
            self.held.entry(id).or_insert(Object { class, fields: Vec::new(), is_shared: false });
        Value::Ref(Reference { id, class: Some(self.names[object.class.0].clone()) })
    }

    pub fn class(&self, id: u64) -> Option<ClassId> {
        Some(self.held.get(&id)?.class)
    }

    pub fn get(&self, id: u64, field: FieldId) -> Value {
        let assigned = self.held.get(&id).and_then(|it| it.fields.iter().find(|it| it.0 == field));
        assigned
            .map_or_else(|| Value::zero(self.program.fields[field.0].ty.sort()), |it| it.1.clone())
    }

    pub fn set(&mut self, id: u64, field: FieldId, value: Value) {
        if let Some(Object { fields, .. }) = self.held.get_mut(&id) {
            fields.retain(|(other, _)| *other != field);
            fields.push((field, value));
        }
    }

    pub fn share(&mut self, id: u64) {
        self.held.entry(id).and_modify(|object| object.is_shared = true);
    }

    /// Keeps only what `roots` and the hosts can get to.
    pub fn collect<'v>(&mut self, roots: impl Iterator<Item = &'v Value>) {
        let shared = self.held.iter().filter(|(_, object)| object.is_shared).map(|(id, _)| *id);
        let mut todo: Vec<_> = roots.filter_map(id_of).chain(shared).collect();
        let mut reached = HashSet::new();
        while let Some(id) = todo.pop() {
            if let Some(object) = self.held.get(&id).filter(|_| reached.insert(id)) {
                todo.extend(object.fields.iter().filter_map(|(_, value)| id_of(value)));
            }
        }
        self.held.retain(|id, _| reached.contains(id));
    }

    pub fn count(&self) -> usize {
        self.held.len()
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.held.values().flat_map(|object| &object.fields).map(|(_, value)| value)
    }
}
