//! How much larger a certificate's clauses and transparent functions make the conditions. This
//! bears on time and memory alone, and is worked out before any of them is spent.

use std::num::Saturating;

use anf::{
    Block, Builtin, Callee, Clause, ExitKind, Function, FunctionId, Origin, Program, StatementKind,
};
use effects::Annotated;
use effects::heap::Contents;
use logic::{Op, SpecFn, Term};
use rustc_hash::FxHashMap;

use crate::fault::{Checked, require};
use crate::kernel::heft;
use crate::{Fault, limits};

type Count = Saturating<u64>;

/// The sizes of formulas as trees, with definitions unfolded.
pub(crate) struct Sizes<'a> {
    specs: &'a [SpecFn],
    known: FxHashMap<Term, Count>,
}

impl<'a> Sizes<'a> {
    pub fn new(specs: &'a [SpecFn]) -> Self {
        Self { specs, known: FxHashMap::default() }
    }

    pub fn of(&mut self, term: Term) -> u64 {
        if let Some(known) = self.known.get(&term) {
            return known.0;
        }
        let definition = if let Op::Spec(id, _) = term.op() { self.specs[id.0].body } else { None };
        let parts = term.args().iter().chain(&definition).map(|&part| Saturating(self.of(part)));
        let size = parts.sum::<Count>() + Saturating(heft(term));
        // The body of a quantifier is gone through once more for each quantifier around it.
        let size = if term.is_quantifier() { size + size } else { size };
        self.known.insert(term, size);
        size.0
    }
}

/// What going through some code builds.
#[derive(Clone, Copy)]
struct Extent {
    /// Blocks and statements, inferred assertions aside.
    code: Count,
    /// Terms that the program would have without the certificate.
    own: Count,
    added: Count,
    /// Calls that may allocate.
    calls: Count,
    /// How often clauses ask what a cell holds.
    reads: Count,
}

/// The number of terms that the annotations add to the conditions of all checked functions.
pub(crate) fn growth(annotated: &Annotated, sizes: &mut Sizes) -> Checked<u64> {
    let program = annotated.program();
    let contracts = program.functions.iter().map(|function| {
        [&function.requires, &function.ensures, &function.heap]
            .map(|clauses| Extent::of_clauses(clauses, program, sizes))
    });
    let contracts = contracts.collect();
    let bodies = vec![Extent::NONE; program.functions.len()];
    let mut measure = Measure { annotated, sizes, contracts, bodies };
    for &id in annotated.calls().cycles().iter().flatten() {
        measure.bodies[id.0] = measure.function(id, &program[id]);
        let fits = measure.bodies[id.0].code.0 <= limits::TRANSPARENT;
        require(fits || !annotated.transparent().contains(&id), Fault::Exceeds("transparency"))?;
    }
    let of_function = |id: FunctionId| {
        let ([.., heap], body) = (measure.contracts[id.0], measure.bodies[id.0]);
        // A `heap` clause falls due at each call, and a read looks at the writes and reads before it.
        body.added + heap.added * body.calls + body.reads * (body.reads + body.code) / Saturating(8)
    };
    Ok(annotated.checked().map(of_function).sum::<Count>().0)
}

struct Measure<'a, 'b> {
    annotated: &'a Annotated,
    sizes: &'a mut Sizes<'b>,
    /// Of the `requires`, the `ensures` and the `heap` clauses of each function.
    contracts: Vec<[Extent; 3]>,
    /// Known for callees before their callers, unless they are recursive and so not transparent.
    bodies: Vec<Extent>,
}

impl Measure<'_, '_> {
    fn function(&mut self, id: FunctionId, function: &Function) -> Extent {
        let [requires, ensures, heap] = self.contracts[id.0];
        let body = function.code().map(|block| self.block(block, ensures, Extent::NONE));
        let frame = Extent { own: Saturating(function.locals.len() as u64), ..Extent::NONE };
        frame + requires + heap + body.unwrap_or(Extent::NONE)
    }

    fn block(&mut self, block: &Block, ensures: Extent, invariants: Extent) -> Extent {
        let mut extent = Extent::STEP;
        for statement in &block.statements {
            extent = extent + self.statement(&statement.kind, ensures);
        }
        extent
            + match &block.exit.kind {
                ExitKind::Return(_) => ensures,
                ExitKind::Continue(_) => invariants,
                ExitKind::Leave(_) => Extent::NONE,
                ExitKind::If { then, otherwise, .. } => {
                    self.block(then, ensures, invariants)
                        + self.block(otherwise, ensures, invariants)
                }
            }
    }

    fn statement(&mut self, statement: &StatementKind, ensures: Extent) -> Extent {
        Extent::STEP
            + match statement {
                StatementKind::Assert(clause) => {
                    return Extent::of_clauses(
                        std::slice::from_ref(clause),
                        self.annotated.program(),
                        self.sizes,
                    );
                }
                StatementKind::Call { callee: Callee::Builtin(Builtin::Malloc), .. } => {
                    Extent::CALL
                }
                StatementKind::Call { callee, .. } => {
                    let targets = self.annotated.program().targets(callee).iter();
                    targets.fold(Extent::NONE, |all, &target| all + self.call(target))
                }
                StatementKind::Join { body, .. } => self.block(body, ensures, Extent::NONE),
                StatementKind::Loop(repeat) => {
                    let invariants = Extent::of_clauses(
                        &repeat.invariants,
                        self.annotated.program(),
                        self.sizes,
                    );
                    invariants + invariants + self.block(&repeat.body, ensures, invariants)
                }
            }
    }

    fn call(&self, callee: FunctionId) -> Extent {
        let [requires, ensures, heap] = self.contracts[callee.0];
        if !self.annotated.transparent().contains(&callee) {
            return requires + ensures + heap + Extent::CALL;
        }
        let body = self.bodies[callee.0];
        Extent { own: Saturating(0), added: body.own + body.added, ..body }
    }
}

impl Extent {
    const NONE: Self = {
        let zero = Saturating(0);
        Self { code: zero, own: zero, added: zero, calls: zero, reads: zero }
    };
    const STEP: Self = Self { code: Saturating(1), own: Saturating(1), ..Self::NONE };
    const CALL: Self = Self { calls: Saturating(1), ..Self::NONE };

    fn of_clauses(clauses: &[Clause], program: &Program, sizes: &mut Sizes) -> Self {
        let mut extent = Self::NONE;
        for clause in clauses {
            let is_added = clause.origin == Origin::Inferred;
            *(if is_added { &mut extent.added } else { &mut extent.own }) +=
                sizes.of(clause.formula);
            let parts = Term::subterms([clause.formula]).into_iter();
            extent.reads +=
                parts.filter_map(|part| Contents::read_by(program, part)).count() as u64;
        }
        extent
    }
}

impl std::ops::Add for Extent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            code: self.code + other.code,
            own: self.own + other.own,
            added: self.added + other.added,
            calls: self.calls + other.calls,
            reads: self.reads + other.reads,
        }
    }
}
