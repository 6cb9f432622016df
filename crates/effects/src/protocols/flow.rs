//! A function as points, and the segments that lead from one to the next.
//!
//! Terms are over the variables that no pure built-in computes: the others stand for their
//! definitions.

use anf::*;
use diagnostics::Span;
use logic::{Op, Sort, Term, Var};

use crate::gives;

pub const START: usize = 0;
pub const END: usize = 1;
/// A deeper definition keeps its variable, so that terms stay small.
const DEEPEST: usize = 24;

pub struct Flow {
    pub params: Vec<Var>,
    pub points: Vec<Point>,
}

#[derive(Default)]
pub struct Point {
    /// What a [`Exit::Goto`] to it sets.
    pub vars: Vec<Var>,
    /// None for the end.
    pub segment: Option<Segment>,
    /// Its place in the text among the points. Only the heads of loops are reached backwards.
    pub position: usize,
    /// For the head of a loop, the point after the loop.
    pub after: Option<usize>,
}

pub struct Segment {
    pub steps: Vec<Step>,
    pub exit: Exit,
}

pub enum Step {
    /// It holds if the program's other obligations do.
    Assume(Term),
    /// The variables get values that nothing in the text decides.
    Choose(Vec<Var>, Chooser),
    Act(Act, Object, Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chooser {
    Host,
    Policy,
    /// A field or a cell.
    Memory,
    /// The `Assume` that follows says all that matters of it.
    Definition,
}

#[derive(Clone, Copy)]
pub enum Act {
    Effect(Effect),
    /// The `enter` of a scope is about to run.
    Enter,
    Open(ProtocolId),
    Close,
}

#[derive(Clone, Copy)]
pub struct Object {
    pub key: Var,
    /// Whether a scope of this function is open on it here.
    pub is_inside: bool,
}

pub enum Exit {
    /// The way if the test holds, and the way if it does not.
    Fork(Term, Box<[Segment; 2]>),
    Goto {
        point: usize,
        values: Vec<Term>,
        span: Span,
    },
    Call(Call),
}

pub struct Call {
    pub targets: Vec<FunctionId>,
    pub args: Vec<Term>,
    /// For each argument, the object if it has a key.
    pub objects: Vec<Option<Object>>,
    pub binds: Vec<Var>,
    pub next: usize,
    pub span: Span,
}

impl Flow {
    pub fn new(program: &Program, keys: &Keys, id: FunctionId) -> Self {
        let function = &program[id];
        let end = Point { vars: function.results.clone(), ..Point::default() };
        let (points, definitions) =
            (vec![Point::default(), end], vec![None; function.locals.len()]);
        let mut cutter = Cutter { program, keys, id, points, definitions, placed: 0 };
        let mut steps = cutter.non_null(&function.params);
        steps.extend(cutter.assumed(&function.requires));
        let start = match function.code() {
            Some(body) => cutter.block(body, steps, Around::default()),
            None => {
                steps.extend(cutter.chosen(&function.results, Chooser::Host));
                steps.extend(cutter.assumed(&function.ensures));
                let values = function.results.iter().map(|&var| var.into()).collect();
                Segment { steps, exit: Exit::Goto { point: END, values, span: function.span } }
            }
        };
        cutter.points[START].segment = Some(start);
        cutter.place(END);
        Self { params: function.params.clone(), points: cutter.points }
    }
}

impl Segment {
    /// The segment and all that branch off it.
    pub fn parts(&self) -> impl Iterator<Item = &Segment> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            let segment = todo.pop()?;
            if let Exit::Fork(_, ways) = &segment.exit {
                todo.extend(ways.iter().rev());
            }
            Some(segment)
        })
    }
}

#[derive(Clone, Default)]
struct Around {
    leave: usize,
    repeat: usize,
    /// The keys of the scopes.
    open: Vec<Option<Var>>,
}

struct Cutter<'a> {
    program: &'a Program,
    keys: &'a Keys,
    id: FunctionId,
    points: Vec<Point>,
    /// By [`Var::id`], with the depth of each.
    definitions: Vec<Option<(Term, usize)>>,
    placed: usize,
}

impl Cutter<'_> {
    fn block(&mut self, block: &Block, mut steps: Vec<Step>, mut around: Around) -> Segment {
        let (mut first, mut current) = (None, None);
        let mut finish = |points: &mut [Point], from: Option<usize>, segment| match from {
            Some(point) => points[point].segment = Some(segment),
            None => first = Some(segment),
        };
        for statement in &block.statements {
            if let Some((segment, next)) = self.statement(statement, &mut steps, &mut around) {
                finish(&mut self.points, current.replace(next), segment);
                self.place(next);
            }
        }
        let exit = self.exit(&block.exit, around);
        let last = Segment { steps, exit };
        match first.zip(current) {
            Some((first, point)) => {
                self.points[point].segment = Some(last);
                first
            }
            None => last,
        }
    }

    fn exit(&mut self, anf::Exit { kind, span }: &anf::Exit, around: Around) -> Exit {
        let (point, atoms) = match kind {
            ExitKind::Return(atoms) => (END, atoms),
            ExitKind::Leave(atoms) => (around.leave, atoms),
            ExitKind::Continue(atoms) => (around.repeat, atoms),
            ExitKind::If { test, then, otherwise } => {
                let test = truth(self.read(test.term()));
                let ways = [then, otherwise].map(|way| self.block(way, Vec::new(), around.clone()));
                return Exit::Fork(test, ways.into());
            }
        };
        Exit::Goto { point, values: self.atoms(atoms), span: *span }
    }

    /// Adds to `steps`; or else makes a segment of them, and gives it with the point that follows.
    fn statement(
        &mut self,
        statement: &Statement,
        steps: &mut Vec<Step>,
        around: &mut Around,
    ) -> Option<(Segment, usize)> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Assert(clause) => {
                steps.extend(self.assumed(std::slice::from_ref(clause)))
            }
            StatementKind::Join { binds, body } => {
                let leave = self.point(binds);
                let inside = Around { leave, ..around.clone() };
                return Some((self.block(body, std::mem::take(steps), inside), leave));
            }
            StatementKind::Loop(whole) => {
                let (repeat, leave) = (self.point(&whole.params), self.point(&whole.binds));
                self.place(repeat);
                let inside = Around { leave, repeat, ..around.clone() };
                let turn = self.block(&whole.body, self.assumed(&whole.invariants), inside);
                (self.points[repeat].segment, self.points[repeat].after) =
                    (Some(turn), Some(leave));
                let exit = Exit::Goto { point: repeat, values: self.atoms(&whole.inits), span };
                return Some((Segment { steps: std::mem::take(steps), exit }, leave));
            }
            StatementKind::Call { binds, callee, args } => {
                let objects = self.acts(callee, args, span, steps, &mut around.open);
                match callee {
                    Callee::Builtin(builtin) => steps.extend(self.builtin(*builtin, binds, args)),
                    Callee::Object(Operation::Get(_)) => {
                        steps.extend(self.chosen(binds, Chooser::Memory))
                    }
                    Callee::Object(_) => steps.extend(self.chosen(binds, Chooser::Definition)),
                    Callee::Function(id) if is_inert(&self.program[*id]) => {}
                    Callee::Function(_) | Callee::Dispatch(_) => {
                        let (targets, next) =
                            (self.program.targets(callee).to_vec(), self.point(&[]));
                        let (args, binds) = (self.atoms(args), binds.clone());
                        let exit = Exit::Call(Call { targets, args, objects, binds, next, span });
                        return Some((Segment { steps: std::mem::take(steps), exit }, next));
                    }
                }
            }
        }
        None
    }

    /// Adds what a call does to its first argument, and gives the objects among them all.
    fn acts(
        &self,
        callee: &Callee,
        args: &[Atom],
        span: Span,
        steps: &mut Vec<Step>,
        open: &mut Vec<Option<Var>>,
    ) -> Vec<Option<Object>> {
        let keys = args.iter().map(|&arg| self.keys.key(self.id, arg));
        let object = |key: Option<Var>| Some(Object { key: key?, is_inside: open.contains(&key) });
        let objects: Vec<_> = keys.map(object).collect();
        let role = self.program.targets(callee).first().and_then(|&id| self.program[id].role());
        let act = match (callee, role) {
            (_, Some(Role::Asserts(effect))) => Act::Effect(effect),
            (_, Some(Role::Enter(_))) => Act::Enter,
            (Callee::Object(Operation::Open(permit)), _) => {
                open.push(objects[0].map(|object| object.key));
                Act::Open(*permit)
            }
            (Callee::Builtin(Builtin::EndScope), _) => {
                open.pop();
                Act::Close
            }
            _ => return objects,
        };
        steps.extend(objects[0].map(|object| Step::Act(act, object, span)));
        objects
    }

    fn builtin(&mut self, builtin: Builtin, binds: &[Var], atoms: &[Atom]) -> Vec<Step> {
        let args = self.atoms(atoms);
        match (builtin, binds) {
            (_, []) => Vec::new(),
            (Builtin::Load, _) => self.chosen(binds, Chooser::Memory),
            (Builtin::Malloc, &[cell]) => {
                vec![Step::Choose(vec![cell], Chooser::Definition), Step::Assume(is_not_null(cell))]
            }
            // No branch can depend on what a manager holds.
            (Builtin::Request | Builtin::Enable, &[ref manager @ .., denied]) => vec![
                Step::Choose(manager.to_vec(), Chooser::Definition),
                Step::Choose(vec![denied], Chooser::Policy),
                Step::Assume(Term::from(denied).at_most(args[args.len() - 1])),
            ],
            _ => {
                let depth_of = |atom: &Atom| Some(self.definitions[atom.term().as_var()?.id]?.1);
                let depth = 1 + atoms.iter().filter_map(depth_of).max().unwrap_or(0);
                let mut steps = Vec::new();
                for (&var, value) in binds.iter().zip(gives(builtin, &args, binds[0].sort)) {
                    if depth <= DEEPEST || value.args().is_empty() {
                        self.definitions[var.id] = Some((value, depth));
                    } else {
                        steps.push(Step::Choose(vec![var], Chooser::Definition));
                        steps.push(Step::Assume(Term::from(var).equals(value)));
                    }
                }
                steps
            }
        }
    }

    fn chosen(&self, vars: &[Var], chooser: Chooser) -> Vec<Step> {
        let choose = (!vars.is_empty()).then(|| Step::Choose(vars.to_vec(), chooser));
        choose.into_iter().chain(self.non_null(vars)).collect()
    }

    fn non_null(&self, vars: &[Var]) -> Vec<Step> {
        let objects =
            vars.iter().filter(|&&var| self.program[self.id].local(var).ty.is_never_null());
        objects.map(|&var| Step::Assume(is_not_null(var))).collect()
    }

    /// What the program itself says, less what speaks of `live`.
    fn assumed(&self, clauses: &[Clause]) -> Vec<Step> {
        let said = clauses.iter().filter(|clause| clause.origin != Origin::Inferred);
        let parts = said.flat_map(|clause| clause.formula.conjuncts());
        let is_plain = |part: &Term| !crate::heap::speaks_of_live(&self.program[self.id], *part);
        parts.filter(is_plain).map(|part| Step::Assume(self.read(part))).collect()
    }

    fn read(&self, term: Term) -> Term {
        term.substitute(|var| Some(self.definitions[var.id]?.0))
    }

    fn atoms(&self, atoms: &[Atom]) -> Vec<Term> {
        atoms.iter().map(|atom| self.read(atom.term())).collect()
    }

    fn point(&mut self, vars: &[Var]) -> usize {
        self.points.push(Point { vars: vars.to_vec(), ..Point::default() });
        self.points.len() - 1
    }

    fn place(&mut self, point: usize) {
        self.placed += 1;
        self.points[point].position = self.placed;
    }
}

/// Whether a call of it tells nothing, and always comes back.
fn is_inert(callee: &Function) -> bool {
    callee.code().is_none()
        && callee.results.is_empty()
        && callee.ensures.is_empty()
        && callee.emits.is_empty()
}

fn is_not_null(var: Var) -> Term {
    !Term::from(var).equals(Term::null())
}

/// A test as a `bool`.
fn truth(test: Term) -> Term {
    match (test.op(), test.args()) {
        _ if test.sort() == Sort::Bool => test,
        (Op::Ite, &[holds, one, zero]) if [one, zero] == [1, 0].map(Term::int) => holds,
        _ => !test.equals(Term::int(0)),
    }
}
