//! From blocks to instructions. Works backwards, so that each use knows whether it is the last.

use anf::{
    Atom, Block, Body, CallGraph, Callee, Clause, ExitKind, Function, FunctionId, Loop, Program,
    Statement, StatementKind,
};
use diagnostics::Span;
use logic::{Value, Var};

use crate::code::*;
use crate::live::Live;

pub fn flatten<'p>(program: &'p Program, calls: &CallGraph) -> Code<'p> {
    let (mut instructions, registers) = (Vec::new(), registers_used(program, calls));
    let starts = program.function_ids().map(|id| {
        let function = &program[id];
        let ensures = function.ensures.iter().filter(|clause| clause.is_written());
        let named = ensures.flat_map(|clause| clause.formula.vars());
        let mut kept = Live::default();
        kept.extend(named.filter(|var| !function.results.contains(var)).map(|var| var.id));
        let (registers, instructions) = (&registers[..], &mut instructions);
        Flattener { program, id, function, kept, registers, instructions }.function()
    });
    let starts = starts.collect();
    Code { instructions, starts, registers }
}

/// [`Code::registers`]
fn registers_used(program: &Program, calls: &CallGraph) -> Vec<usize> {
    let mut used = vec![0; program.functions.len()];
    for cycle in calls.cycles() {
        let running = cycle.iter().filter(|&&id| !matches!(program[id].body, Body::Host));
        let own = running.map(|&id| program[id].locals.len());
        let below = cycle.iter().flat_map(|&id| calls.callees(id)).map(|callee| used[callee.0]);
        let most = own.chain(below).max().unwrap_or(0);
        cycle.iter().for_each(|id| used[id.0] = most);
    }
    used
}

/// The code that lies ahead of some point.
#[derive(Clone)]
struct Ahead {
    address: Address,
    /// The registers that it reads before it sets them.
    live: Live,
    /// The results, if all that it does is return them.
    returns: Option<Vec<Atom>>,
}

/// Where a `Leave` or a `Continue` goes.
struct Target<'p> {
    binds: &'p [Var],
    ahead: Ahead,
}

#[derive(Clone, Copy, Default)]
struct Targets<'t> {
    leave: Option<&'t Target<'t>>,
    repeat: Option<&'t Target<'t>>,
}

struct Flattener<'p, 'i> {
    program: &'p Program,
    id: FunctionId,
    function: &'p Function,
    /// The parameters that the `ensures` names.
    kept: Live,
    /// [`Code::registers`]
    registers: &'i [usize],
    instructions: &'i mut Vec<Instruction<'p>>,
}

impl<'p> Flattener<'p, '_> {
    fn function(mut self) -> Option<Start> {
        let mut ahead = match &self.function.body {
            Body::Host => return None,
            Body::Lemma => self.ret(&[], self.function.span),
            Body::Code(block) => self.block(block, Targets::default()),
        };
        let params: Vec<_> =
            self.function.params.iter().chain(&self.function.live).copied().collect();
        Some(Start { params: bind(&params, &mut ahead.live), address: ahead.address })
    }

    fn block(&mut self, block: &'p Block, targets: Targets) -> Ahead {
        let span = block.exit.span;
        let exit = match &block.exit.kind {
            ExitKind::Return(results) => self.ret(results, span),
            ExitKind::Leave(values) => {
                self.jump(values, targets.leave.expect("a join or a loop is left"), span)
            }
            ExitKind::Continue(values) => {
                self.jump(values, targets.repeat.expect("a loop is continued"), span)
            }
            ExitKind::If { test, then, otherwise } => {
                let (then, otherwise) = (self.block(then, targets), self.block(otherwise, targets));
                let mut live = then.live.union(&otherwise.live);
                let then = self.release(live.difference(&then.live), then.address, span);
                let otherwise =
                    self.release(live.difference(&otherwise.live), otherwise.address, span);
                let test = read(*test, &mut live);
                self.emit(Action::Branch { test, then, otherwise }, span, live)
            }
        };
        block.statements.iter().rfold(exit, |ahead, statement| self.statement(statement, ahead))
    }

    fn ret(&mut self, atoms: &[Atom], span: Span) -> Ahead {
        let mut live = self.kept.clone();
        let results = read_all(atoms, &mut live);
        let kept = self.kept.iter().collect();
        let ahead = self.emit(Action::Return { results, kept }, span, live);
        Ahead { returns: Some(atoms.to_vec()), ..ahead }
    }

    fn jump(&mut self, atoms: &[Atom], target: &Target, span: Span) -> Ahead {
        let Ahead { address: next, mut live, returns } = target.ahead.clone();
        let binds = bind(target.binds, &mut live);
        let values = read_all(atoms, &mut live);
        let passed = |result| {
            let at = target.binds.iter().position(|&var| Atom::Var(var) == result);
            at.map_or(result, |at| atoms[at])
        };
        let returns = returns.map(|results| results.into_iter().map(passed).collect());
        Ahead { returns, ..self.emit(Action::Assign { values, binds, next }, span, live) }
    }

    fn statement(&mut self, statement: &'p Statement, ahead: Ahead) -> Ahead {
        match &statement.kind {
            StatementKind::Call { binds, callee, args } => {
                self.call(binds, *callee, args, statement.span, ahead)
            }
            StatementKind::Join { binds, body } => {
                self.block(body, Targets { leave: Some(&Target { binds, ahead }), repeat: None })
            }
            StatementKind::Loop(repeat) => self.repeat(repeat, statement.span, ahead),
            StatementKind::Assert(clause) => self.check(clause, Moment::Assert, ahead),
        }
    }

    fn call(
        &mut self,
        vars: &[Var],
        callee: Callee,
        args: &[Atom],
        span: Span,
        ahead: Ahead,
    ) -> Ahead {
        let Ahead { address: next, mut live, returns } = ahead;
        let binds = bind(vars, &mut live);
        let action = match callee {
            Callee::Builtin(builtin) => {
                Action::Builtin { builtin, args: read_all(args, &mut live), binds, next }
            }
            Callee::Object(operation) => {
                Action::Object { operation, args: read_all(args, &mut live), binds, next }
            }
            Callee::Function(_) | Callee::Dispatch(_) => {
                let targets: Box<[_]> = self.program.targets(&callee).into();
                let is_watched = !self.function.emits.is_empty() || !self.function.heap.is_empty();
                let results = vars.iter().copied().map(Atom::Var);
                let position = match returns.is_some_and(|atoms| atoms.into_iter().eq(results)) {
                    false => Position::Inner,
                    true if is_watched => Position::Inner,
                    true if self.function.ensures.iter().any(Clause::is_written) => {
                        Position::BeforeEnsures
                    }
                    true => Position::Tail,
                };
                let used = targets.iter().map(|id| self.registers[id.0]).max().unwrap_or(0);
                let saved = match position {
                    Position::Inner => live.iter().take_while(|&it| it < used).collect(),
                    Position::Tail | Position::BeforeEnsures => live.iter().collect(),
                };
                let args = read_all(args, &mut live);
                Action::Call(Call { targets, args, binds, saved, position, next })
            }
        };
        self.emit(action, span, live)
    }

    fn repeat(&mut self, repeat: &'p Loop, span: Span, after: Ahead) -> Ahead {
        let mut live = after.live.union(&self.kept);
        bind(&repeat.binds, &mut live);
        let uses = Uses::of(repeat);
        live.extend(uses.read.difference(&uses.set));
        let turn = self.emit(Action::Turn { next: 0 }, span, live);

        let again = Target { binds: &repeat.params, ahead: turn };
        let leave = Target { binds: &repeat.binds, ahead: after };
        let body = self.block(&repeat.body, Targets { leave: Some(&leave), repeat: Some(&again) });
        let mut checked = |moment| {
            let invariants = repeat.invariants.iter();
            invariants.rfold(body.clone(), |ahead, clause| self.check(clause, moment, ahead))
        };
        let (first, later) = (checked(Moment::LoopEntry), checked(Moment::LoopTurn));

        let next = self.release(again.ahead.live.difference(&later.live), later.address, span);
        self.instructions[again.ahead.address].action = Action::Turn { next };
        self.jump(&repeat.inits, &Target { binds: &repeat.params, ahead: first }, span)
    }

    fn check(&mut self, clause: &'p Clause, moment: Moment, ahead: Ahead) -> Ahead {
        if !clause.is_written() {
            return ahead;
        }
        let mut live = ahead.live;
        let last_uses = clause.formula.vars().map(|var| var.id).filter(|&id| live.insert(id));
        let next = self.release(last_uses, ahead.address, clause.span);
        self.emit(Action::Check { clause, moment, next }, clause.span, live)
    }

    /// Empties `unread`, and goes on to `next`.
    fn release(
        &mut self,
        unread: impl Iterator<Item = Register>,
        next: Address,
        span: Span,
    ) -> Address {
        let registers: Box<[_]> = unread.collect();
        if registers.is_empty() {
            return next;
        }
        self.emit(Action::Release { registers, next }, span, Live::default()).address
    }

    fn emit(&mut self, action: Action<'p>, span: Span, live: Live) -> Ahead {
        self.instructions.push(Instruction { action, function: self.id, span });
        Ahead { address: self.instructions.len() - 1, live, returns: None }
    }
}

fn bind(vars: &[Var], live: &mut Live) -> Binds {
    vars.iter().map(|var| live.remove(var.id).then_some(var.id)).collect()
}

fn read(atom: Atom, live: &mut Live) -> Operand {
    match atom {
        Atom::Const(constant) => Operand::Const(constant.as_const().unwrap_or(&Value::Unit)),
        Atom::Var(var) if live.insert(var.id) => Operand::Move(var.id),
        Atom::Var(var) => Operand::Copy(var.id),
    }
}

fn read_all(atoms: &[Atom], live: &mut Live) -> Operands {
    let mut operands: Operands = atoms.iter().rev().map(|&atom| read(atom, live)).collect();
    operands.reverse();
    operands
}

/// The registers that a loop reads, and those that its body sets. Its parameters are not set there.
#[derive(Default)]
struct Uses {
    read: Live,
    set: Live,
}

impl Uses {
    fn of(repeat: &Loop) -> Self {
        let mut uses = Self::default();
        uses.clauses(&repeat.invariants);
        uses.block(&repeat.body);
        uses
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Call { binds, args, .. } => self.flow(args, binds),
                StatementKind::Join { binds, body } => {
                    self.flow(&[], binds);
                    self.block(body);
                }
                StatementKind::Loop(inner) => {
                    self.flow(&inner.inits, &inner.params);
                    self.flow(&[], &inner.binds);
                    self.clauses(&inner.invariants);
                    self.block(&inner.body);
                }
                StatementKind::Assert(clause) => self.clauses(std::slice::from_ref(clause)),
            }
        }
        match &block.exit.kind {
            ExitKind::Return(atoms) | ExitKind::Leave(atoms) | ExitKind::Continue(atoms) => {
                self.flow(atoms, &[]);
            }
            ExitKind::If { test, then, otherwise } => {
                self.flow(&[*test], &[]);
                self.block(then);
                self.block(otherwise);
            }
        }
    }

    fn flow(&mut self, from: &[Atom], to: &[Var]) {
        self.read.extend(from.iter().filter_map(|atom| atom.term().as_var()).map(|var| var.id));
        self.set.extend(to.iter().map(|var| var.id));
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        let written = clauses.iter().filter(|clause| clause.is_written());
        self.read.extend(written.flat_map(|clause| clause.formula.vars()).map(|var| var.id));
    }
}
