//! All that a run keeps outside its variables: cells, objects and the scopes on them.

use anf::{Builtin, Function, FunctionId, Operation, Program, Role, Type};
use diagnostics::{Code, Span};
use logic::{Int, Value, Var};

use crate::cells::Cells;
use crate::monitors::Monitors;
use crate::objects::{Objects, id_of};
use crate::outcome::{Checked, Fault};

pub struct Store<'p> {
    program: &'p Program,
    pub cells: Cells,
    pub objects: Objects<'p>,
    pub monitors: Monitors<'p>,
    /// Cells and objects are numbered together, as they appear.
    last_id: u64,
}

/// The id of the reference at this position; that of null if there is none.
fn id_at(values: &[Value], at: usize) -> u64 {
    values.get(at).and_then(id_of).unwrap_or(0)
}

impl<'p> Store<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (objects, monitors) = (Objects::new(program), Monitors::new(program));
        Self { program, cells: Cells::default(), objects, monitors, last_id: 0 }
    }

    fn fresh_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// Replaces the arguments of a built-in on cells, or of `#endscope`, by its results.
    pub fn builtin(&mut self, builtin: Builtin, values: &mut Vec<Value>) -> Checked {
        let (first, second) = (id_at(values, 0), id_at(values, 1));
        values.clear();
        match builtin {
            Builtin::Malloc => {
                let id = self.fresh_id();
                self.cells.allocate(id)?;
                values.push(Value::reference(id));
            }
            Builtin::Load => values.push(self.cells.load(first)?),
            Builtin::Store => self.cells.store(first, second)?,
            Builtin::Free => self.cells.free(first)?,
            Builtin::Const => self.cells.guard(first)?,
            Builtin::EndConst => self.cells.unguard(first),
            _ => self.monitors.close(first)?,
        }
        Ok(())
    }

    /// Replaces the arguments of the `operation` at `span` by its results.
    pub fn operate(
        &mut self,
        operation: Operation,
        values: &mut Vec<Value>,
        span: Span,
    ) -> Checked {
        let (object, last) = (id_at(values, 0), values.pop());
        values.clear();
        match operation {
            Operation::New(class) => {
                let id = self.fresh_id();
                values.push(self.objects.get_or_make(id, class));
            }
            Operation::Get(field) => values.push(self.objects.get(object, field)),
            Operation::Set(field) => self.objects.set(object, field, last.unwrap_or(Value::Unit)),
            Operation::Open(permit) => self.monitors.open(object, permit, span)?,
        }
        Ok(())
    }

    /// The one of a call's `targets` that runs on these arguments.
    pub fn resolve(&self, targets: &[FunctionId], args: &[Value]) -> FunctionId {
        match targets {
            [_, _, ..] if let Some(class) = self.objects.class(id_at(args, 0)) => {
                self.program.resolve(targets, class)
            }
            _ => targets[0],
        }
    }

    /// What a call does to its receiver's scope, before anything runs.
    pub fn announce(&mut self, callee: &Function, args: &[Value]) -> Checked {
        match callee.role() {
            Some(Role::Asserts(effect)) => self.monitors.emit(id_at(args, 0), effect),
            Some(Role::Enter(_)) => self.monitors.check_unscoped(id_at(args, 0)),
            _ => Ok(()),
        }
    }

    /// Holds a call to its `emits` and `heap` clauses. `bounds` are the values of the latter.
    pub fn begin(
        &mut self,
        callee: &Function,
        args: &[Value],
        bounds: Vec<Option<Int>>,
    ) -> Checked {
        for clause in &callee.emits {
            self.monitors.promise(id_at(args, clause.param), clause)?;
        }
        callee.heap.iter().zip(bounds).try_for_each(|(clause, bound)| {
            let beyond =
                if bound.as_ref().is_some_and(Int::is_negative) { i64::MIN } else { i64::MAX };
            self.cells.bound(bound.and_then(|it| it.to_i64()).unwrap_or(beyond), clause.span)
        })
    }

    pub fn end(&mut self, callee: &Function) -> Checked {
        self.cells.lift(callee.heap.len());
        callee.emits.iter().try_for_each(|_| self.monitors.settle())
    }

    /// Makes real the cells and objects that `values`, given from outside for `vars`, name.
    pub fn admit(
        &mut self,
        owner: &Function,
        vars: &[Var],
        values: &mut [Value],
    ) -> Result<(), String> {
        let known = self.last_id;
        self.last_id = values.iter().filter_map(id_of).fold(known, u64::max);
        for (&var, value) in vars.iter().zip(values) {
            let Value::Ref(given) = &*value else { continue };
            match owner.local(var).ty {
                // The zero of a class, which has no null, is a new object.
                Type::Object { class: declared, nullable } if given.id != 0 || !nullable => {
                    let named = given.class.as_deref().map(|name| self.program.find_class(name));
                    let id = if given.id == 0 { self.fresh_id() } else { given.id };
                    let class = self.objects.class(id).or(named.unwrap_or(Some(declared)));
                    let fits = |class: &anf::ClassId| {
                        class.is_a(declared, &self.program.classes)
                            && named.is_none_or(|named| named == Some(*class))
                    };
                    let wanted = &self.program.classes[declared.0].name;
                    let class =
                        class.filter(fits).ok_or_else(|| format!("{value} is no `{wanted}`"))?;
                    *value = self.objects.get_or_make(id, class);
                    self.objects.share(id);
                }
                Type::Pointer if given.id > known => self.cells.adopt(given.id),
                _ => {}
            }
        }
        Ok(())
    }

    /// Admits the arguments of a run. Its objects are distinct, and those at the positions
    /// `scoped` are in a scope.
    pub fn admit_entry(
        &mut self,
        entry: &Function,
        args: &mut [Value],
        scoped: &[usize],
    ) -> Checked {
        self.admit(entry, &entry.params, args).map_err(|why| Fault::new(Code::Type, why))?;
        let is_object = |value: &&Value| matches!(value, Value::Ref(it) if it.class.is_some());
        let objects: Vec<_> = args.iter().filter(is_object).collect();
        if objects.iter().enumerate().any(|(at, object)| objects[..at].contains(object)) {
            return Err(Fault::new(
                Code::Aliasing,
                "the objects that a run starts with must be distinct",
            ));
        }
        let scoped = scoped.iter().map(|&at| id_at(args, at)).filter(|&id| id != 0);
        scoped.for_each(|object| self.monitors.assume_scope(object));
        Ok(())
    }
}
