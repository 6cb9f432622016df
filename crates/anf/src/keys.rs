//! Keys: which variables name one object for certain, and which parameters need a key.

use logic::Var;

use crate::*;

#[derive(Clone, Debug)]
pub struct Keys {
    /// By function and [`Var::id`].
    keys: Vec<Vec<Option<Var>>>,
    /// By function and parameter.
    needs: Vec<Vec<Need>>,
}

/// What the text of a function, or of what it calls, does to an object that it is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Need {
    pub scopes: bool,
    /// Whether it has an effect outside the function's own scopes.
    pub emits: bool,
}

impl Need {
    pub fn is_key(self) -> bool {
        self.scopes || self.emits
    }

    fn or(self, other: Need) -> Self {
        Self { scopes: self.scopes || other.scopes, emits: self.emits || other.emits }
    }
}

impl Keys {
    pub fn new(program: &Program, calls: &CallGraph) -> Self {
        let declared = |function: &Function| {
            let asserts = matches!(function.role(), Some(Role::Asserts(_)));
            let need = |at| {
                let promised = function.takes_keys() && function.emits_on(at).is_some();
                Need { scopes: false, emits: promised || (asserts && at == 0) }
            };
            (0..function.params.len()).map(need).collect()
        };
        let mut all = Self {
            keys: program.functions.iter().map(keys_of).collect(),
            needs: program.functions.iter().map(declared).collect(),
        };
        let mut callers = vec![Vec::new(); program.functions.len()];
        for id in program.function_ids() {
            calls.callees(id).iter().for_each(|callee| callers[callee.0].push(id));
        }
        let mut todo: logic::OrderedSet<_> = calls.cycles().iter().flatten().rev().collect();
        while let Some(&id) = todo.pop() {
            let needs = all.gather(program, id);
            if needs != all.needs[id.0] {
                all.needs[id.0] = needs;
                todo.extend(&callers[id.0]);
            }
        }
        all
    }

    /// The parameter or the new object that `atom` is in `function`, if it has a key.
    pub fn key(&self, function: FunctionId, atom: Atom) -> Option<Var> {
        self.keys[function.0][atom.term().as_var()?.id]
    }

    pub fn of_parameter(&self, function: FunctionId, at: usize) -> Need {
        self.needs[function.0][at]
    }

    /// What a call of `callee` does to its argument at this position.
    pub fn of_argument(&self, program: &Program, callee: &Callee, at: usize) -> Need {
        let opens = matches!(callee, Callee::Object(Operation::Open(_)));
        let needs = program.targets(callee).iter().map(|&target| self.of_parameter(target, at));
        needs.fold(Need { scopes: opens, emits: false }, Need::or)
    }

    fn gather(&self, program: &Program, id: FunctionId) -> Vec<Need> {
        let mut needs = self.needs[id.0].clone();
        if let Some(body) = program[id].code() {
            self.gather_in(program, id, body, Vec::new(), &mut needs);
        }
        needs
    }

    /// `open` are the keys of the scopes around `block`.
    fn gather_in(
        &self,
        program: &Program,
        id: FunctionId,
        block: &Block,
        mut open: Vec<Option<Var>>,
        needs: &mut [Need],
    ) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Call { callee, args, .. } => {
                    for (at, key) in args.iter().map(|&arg| self.key(id, arg)).enumerate() {
                        let is_key = |&param: &Var| Some(param) == key;
                        if let Some(param) = program[id].params.iter().position(is_key) {
                            let mut need = self.of_argument(program, callee, at);
                            need.emits &= !open.contains(&key);
                            needs[param] = needs[param].or(need);
                        }
                    }
                    match callee {
                        Callee::Object(Operation::Open(_)) => open.push(self.key(id, args[0])),
                        Callee::Builtin(Builtin::EndScope) => _ = open.pop(),
                        _ => {}
                    }
                }
                StatementKind::Join { body, .. } | StatementKind::Loop(Loop { body, .. }) => {
                    self.gather_in(program, id, body, open.clone(), needs);
                }
                StatementKind::Assert(_) => {}
            }
        }
        if let ExitKind::If { then, otherwise, .. } = &block.exit.kind {
            self.gather_in(program, id, then, open.clone(), needs);
            self.gather_in(program, id, otherwise, open, needs);
        }
    }
}

fn keys_of(function: &Function) -> Vec<Option<Var>> {
    let mut keys = vec![None; function.locals.len()];
    for &param in function.params.iter().filter(|_| function.takes_keys()) {
        keys[param.id] = function.local(param).ty.class().map(|_| param);
    }
    let Some(body) = function.code() else { return keys };
    body.for_each_statement(&mut |statement| {
        let StatementKind::Call { binds, callee, args } = &statement.kind else { return };
        match (callee, &args[..]) {
            (Callee::Object(Operation::New(_)), _) => keys[binds[0].id] = Some(binds[0]),
            (Callee::Builtin(Builtin::Id | Builtin::NonNull), [Atom::Var(original)]) => {
                binds.iter().for_each(|copy| keys[copy.id] = keys[original.id]);
            }
            _ => {}
        }
    });
    keys
}
