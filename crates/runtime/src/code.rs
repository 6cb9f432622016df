//! The machine's instructions.
//!
//! All functions share one file of registers, indexed by [`logic::Var::id`]. A register holds a
//! value only while the code ahead reads it, as in the paper's reduction rules, so that an array
//! or a multiset is seldom shared when it is updated.

use anf::{Builtin, Clause, FunctionId, Operation};
use diagnostics::Span;
use logic::Value;

pub type Register = usize;
/// A position in [`Code::instructions`].
pub type Address = usize;

pub struct Code<'p> {
    pub instructions: Vec<Instruction<'p>>,
    /// Where each function starts; a host function does not.
    pub starts: Vec<Option<Start>>,
    /// For each function, how many registers it and all that it calls use. The rest keep their values.
    pub registers: Vec<usize>,
}

pub struct Start {
    /// Then, if the function speaks of `live`, the register for what was live at the call.
    pub params: Binds,
    pub address: Address,
}

pub struct Instruction<'p> {
    pub action: Action<'p>,
    pub function: FunctionId,
    pub span: Span,
}

pub enum Operand {
    Const(&'static Value),
    Copy(Register),
    /// The last use, which empties the register.
    Move(Register),
}

/// Where values go; nowhere, if nothing reads them.
pub type Binds = Box<[Option<Register>]>;
pub type Operands = Box<[Operand]>;

pub enum Action<'p> {
    Builtin {
        builtin: Builtin,
        args: Operands,
        binds: Binds,
        next: Address,
    },
    Object {
        operation: Operation,
        args: Operands,
        binds: Binds,
        next: Address,
    },
    Call(Call),
    /// `kept` are the parameters that the `ensures` names.
    Return {
        results: Operands,
        kept: Box<[Register]>,
    },
    Branch {
        test: Operand,
        then: Address,
        otherwise: Address,
    },
    Assign {
        values: Operands,
        binds: Binds,
        next: Address,
    },
    Release {
        registers: Box<[Register]>,
        next: Address,
    },
    Check {
        clause: &'p Clause,
        moment: Moment,
        next: Address,
    },
    /// Pays for one turn of a loop.
    Turn {
        next: Address,
    },
}

pub struct Call {
    /// The callee, then the overrides that may run in its place.
    pub targets: Box<[FunctionId]>,
    pub args: Operands,
    pub binds: Binds,
    /// The registers that wait on the stack while the callee runs: those that it could overwrite,
    /// and in a call that may need no frame all that hold a value.
    pub saved: Box<[Register]>,
    pub position: Position,
    pub next: Address,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Inner,
    /// The caller returns the callee's results, and has nothing else to do.
    Tail,
    /// A tail call, but for the caller's `ensures`.
    BeforeEnsures,
}

/// When a clause is checked.
#[derive(Clone, Copy)]
pub enum Moment {
    Call,
    Return,
    HostAnswer,
    LoopEntry,
    LoopTurn,
    Assert,
}
