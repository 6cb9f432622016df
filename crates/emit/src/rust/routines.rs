//! A routine for each function, each `spec fn`, and each set of methods that a call picks from.

use anf::{Body, CallGraph, Callee, ClassId, Function, FunctionId, Program};
use logic::OrderedSet;

use super::clauses::Clauses;
use super::structure::structure;
use super::tails::hasten_returns;
use super::tree::{Expr, Kind, Routine, RoutineId, Stmt, Ty, Variable};

/// Numbers what calls lead to.
pub struct Callees<'p> {
    pub program: &'p Program,
    dispatches: OrderedSet<Vec<FunctionId>>,
    /// For each class, itself and those that inherit from it.
    subclasses: Vec<Vec<ClassId>>,
}

impl<'p> Callees<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut subclasses = vec![Vec::new(); program.classes.len()];
        for class in (0..program.classes.len()).map(ClassId) {
            class.lineage(&program.classes).for_each(|base| subclasses[base.0].push(class));
        }
        Self { program, dispatches: OrderedSet::default(), subclasses }
    }

    /// The routine that a function or a method is called through, and its results.
    pub fn routine(&mut self, callee: &Callee) -> (RoutineId, Vec<Ty>) {
        let targets = self.program.targets(callee);
        (self.choosing_from(targets), result_types(&self.program[targets[0]]))
    }

    /// The routine that runs the one of `targets` that suits the receiver's class.
    pub fn choosing_from(&mut self, targets: &[FunctionId]) -> RoutineId {
        match targets {
            [only] => only.0,
            _ => self.first_dispatch() + self.dispatches.insert_full(targets.to_vec()).0,
        }
    }

    fn first_dispatch(&self) -> RoutineId {
        self.program.functions.len() + self.program.specs.len()
    }

    /// Whether `value` is a call of code that gives exactly these `results`.
    pub fn can_forward(&self, value: &Expr, results: &[Ty]) -> bool {
        let Some(id) = value.callee() else { return false };
        let dispatch = id.checked_sub(self.first_dispatch());
        let function = &self.program[dispatch.map_or(FunctionId(id), |at| self.dispatches[at][0])];
        (dispatch.is_some() || function.code().is_some()) && result_types(function) == results
    }

    /// All the routines, by their numbers.
    pub fn into_routines(mut self, clauses: &mut Clauses) -> Vec<Routine> {
        let program = self.program;
        let calls = CallGraph::new(program);
        let functions = program.function_ids().map(|id| self.function(id, calls.is_recursive(id)));
        let mut routines: Vec<_> = functions.collect();
        routines.extend(program.specs.iter().map(|spec| clauses.spec(spec)));
        routines.extend(self.dispatches.iter().map(|targets| self.dispatch(targets)));
        routines
    }

    fn function(&mut self, id: FunctionId, is_recursive: bool) -> Routine {
        let function = &self.program[id];
        let Body::Code(code) = &function.body else {
            return Routine { host: Some(id), ..signature(function) };
        };
        let mut code = code.clone();
        if is_recursive {
            hasten_returns(&mut code);
        }
        let (body, variables) = structure(function, &code, self);
        Routine { body, variables, ..signature(function) }
    }

    fn dispatch(&self, targets: &[FunctionId]) -> Routine {
        let program = self.program;
        let mut routine = signature(&program[targets[0]]);
        routine.name += ".dispatch";
        let this = Expr::var(routine.params[0], Ty::Object);
        for &target in &targets[1..] {
            let below = program[target].member.iter().flat_map(|it| &self.subclasses[it.class.0]);
            let classes = below.copied().filter(|&class| program.resolve(targets, class) == target);
            let test = Expr::new(Kind::IsAmong(classes.collect()), vec![this.clone()], Ty::Bool);
            let then = self.pass_on(&mut routine, target);
            routine.body.push(Stmt::If { test, then, otherwise: Vec::new() });
        }
        let inherited = self.pass_on(&mut routine, targets[0]);
        routine.body.extend(inherited);
        routine
    }

    /// Calls `target` on the parameters of `routine`, and returns its results.
    fn pass_on(&self, routine: &mut Routine, target: FunctionId) -> Vec<Stmt> {
        let Routine { variables, params, results, .. } = routine;
        let args = params.iter().map(|&id| Expr::var(id, variables[id].ty)).collect();
        let call =
            Expr::new(Kind::Call(target.0), args, results.first().copied().unwrap_or(Ty::Unit));
        if self.program[target].code().is_some() {
            return vec![Stmt::Forward(call)];
        }
        let answers = variables.len()..variables.len() + results.len();
        variables.extend(results.iter().map(|&ty| Variable::new(Some("answer".into()), ty)));
        let values = answers.clone().map(|id| Expr::var(id, variables[id].ty)).collect();
        vec![Stmt::set(answers, vec![call]), Stmt::Return(values)]
    }
}

pub fn result_types(function: &Function) -> Vec<Ty> {
    function.results.iter().map(|&var| Ty::of(function.local(var).ty)).collect()
}

fn signature(function: &Function) -> Routine {
    Routine {
        name: function.name.clone(),
        variables: Variable::all_of(function),
        params: function.params.iter().map(|var| var.id).collect(),
        results: result_types(function),
        body: Vec::new(),
        host: None,
    }
}
