//! How much larger a certificate's clauses and transparent functions make the conditions. This
//! bears on time and memory alone, and is worked out before any of them is spent.

use std::num::Saturating;

use anf::{Block, Clause, ExitKind, Function, FunctionId, Origin, StatementKind};
use effects::Annotated;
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
#[derive(Clone, Copy, Default)]
struct Extent {
    /// Blocks and statements, inferred assertions aside.
    code: Count,
    /// Terms that the program would have without the certificate.
    own: Count,
    added: Count,
}

/// The number of terms that the annotations add to the conditions of all checked functions.
pub(crate) fn growth(annotated: &Annotated, sizes: &mut Sizes) -> Checked<u64> {
    let program = annotated.program();
    let contracts = program.functions.iter().map(|function| {
        [&function.requires, &function.ensures].map(|clauses| Extent::of_clauses(clauses, sizes))
    });
    let contracts = contracts.collect();
    let bodies = vec![Extent::default(); program.functions.len()];
    let mut measure = Measure { annotated, sizes, contracts, bodies };
    for &id in annotated.calls().cycles().iter().flatten() {
        measure.bodies[id.0] = measure.function(id, &program[id]);
        let fits = measure.bodies[id.0].code.0 <= limits::TRANSPARENT;
        require(fits || !annotated.transparent().contains(&id), Fault::Exceeds("transparency"))?;
    }
    Ok(annotated.checked().map(|id| measure.bodies[id.0].added).sum::<Count>().0)
}

struct Measure<'a, 'b> {
    annotated: &'a Annotated,
    sizes: &'a mut Sizes<'b>,
    /// Of the `requires` and the `ensures` of each function.
    contracts: Vec<[Extent; 2]>,
    /// Known for callees before their callers, unless they are recursive and so not transparent.
    bodies: Vec<Extent>,
}

impl Measure<'_, '_> {
    fn function(&mut self, id: FunctionId, function: &Function) -> Extent {
        let [requires, ensures] = self.contracts[id.0];
        let body = function.code().map(|block| self.block(block, ensures, Extent::default()));
        let frame = Extent { own: Saturating(function.locals.len() as u64), ..Extent::default() };
        frame + requires + body.unwrap_or_default()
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
                ExitKind::Leave(_) => Extent::default(),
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
                    return Extent::of_clauses(std::slice::from_ref(clause), self.sizes);
                }
                StatementKind::Call { callee, .. } => {
                    let targets = self.annotated.program().targets(callee).iter();
                    targets.fold(Extent::default(), |all, &target| all + self.call(target))
                }
                StatementKind::Join { body, .. } => self.block(body, ensures, Extent::default()),
                StatementKind::Loop(repeat) => {
                    let invariants = Extent::of_clauses(&repeat.invariants, self.sizes);
                    invariants + invariants + self.block(&repeat.body, ensures, invariants)
                }
            }
    }

    fn call(&self, callee: FunctionId) -> Extent {
        let [requires, ensures] = self.contracts[callee.0];
        if !self.annotated.transparent().contains(&callee) {
            return requires + ensures;
        }
        let Extent { code, own, added } = self.bodies[callee.0];
        Extent { code, own: Saturating(0), added: own + added }
    }
}

impl Extent {
    const STEP: Self = Self { code: Saturating(1), own: Saturating(1), added: Saturating(0) };

    fn of_clauses(clauses: &[Clause], sizes: &mut Sizes) -> Self {
        let mut extent = Self::default();
        for clause in clauses {
            let is_added = clause.origin == Origin::Inferred;
            *(if is_added { &mut extent.added } else { &mut extent.own }) +=
                sizes.of(clause.formula);
        }
        extent
    }
}

impl std::ops::Add for Extent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self { code, own, added } = other;
        Self { code: self.code + code, own: self.own + own, added: self.added + added }
    }
}
