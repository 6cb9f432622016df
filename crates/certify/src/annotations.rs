//! Takes what was inferred out of a program, for a certificate to carry.

use std::collections::BTreeMap;
use std::fmt::Write;

use anf::{Block, Clause, ExitKind, Origin, StatementKind};
use effects::Annotated;
use logic::Term;
use proof::{Annotations, Place, Terms};

use crate::write;

pub fn of(annotated: &Annotated) -> Annotations {
    let program = annotated.program();
    // A function that nothing calls is checked alike either way.
    let called = program.function_ids().flat_map(|id| annotated.calls().callees(id)).copied();
    let transparent = called.filter(|id| annotated.transparent().contains(id)).collect();
    let mut annotations = Annotations { transparent, clauses: BTreeMap::new() };
    for id in program.function_ids() {
        let mut found = Found::default();
        found.note(Place::Requires, &program[id].requires);
        found.note(Place::Ensures, &program[id].ensures);
        found.note(Place::Heap, &program[id].heap);
        program[id].code().into_iter().for_each(|body| found.block(body));
        if !found.clauses.is_empty() {
            annotations.clauses.insert(id, found.clauses);
        }
    }
    annotations
}

pub fn write(annotations: &Annotations, terms: &mut Terms, text: &mut String) {
    if !annotations.transparent.is_empty() {
        let functions = write::listed(annotations.transparent.iter().map(|id| id.0));
        _ = writeln!(text, "transparent{functions}");
    }
    for (id, clauses) in &annotations.clauses {
        for (place, formulas) in clauses {
            let place = match place {
                Place::Requires => "requires".into(),
                Place::Ensures => "ensures".into(),
                Place::Heap => "heap".into(),
                Place::Invariant(number) => format!("invariant {number}"),
                Place::Assert(number) => format!("assert {number}"),
            };
            let formulas =
                write::listed(formulas.iter().map(|&each| write::term(each, terms, text)));
            _ = writeln!(text, "infer {} {place}{formulas}", id.0);
        }
    }
}

#[derive(Default)]
struct Found {
    clauses: BTreeMap<Place, Vec<Term>>,
    /// The number of the next statement or exit that the program itself has.
    next: usize,
}

impl Found {
    fn note(&mut self, place: Place, clauses: &[Clause]) {
        for clause in clauses.iter().filter(|clause| clause.origin == Origin::Inferred) {
            self.clauses.entry(place).or_default().push(clause.formula);
        }
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            let number = self.next;
            self.next += 1;
            match &statement.kind {
                StatementKind::Assert(clause) if clause.origin == Origin::Inferred => {
                    self.next = number;
                    self.note(Place::Assert(number), std::slice::from_ref(clause));
                }
                StatementKind::Loop(repeat) => {
                    self.note(Place::Invariant(number), &repeat.invariants);
                    self.block(&repeat.body);
                }
                StatementKind::Join { body, .. } => self.block(body),
                StatementKind::Call { .. } | StatementKind::Assert(_) => {}
            }
        }
        self.next += 1;
        if let ExitKind::If { then, otherwise, .. } = &block.exit.kind {
            self.block(then);
            self.block(otherwise);
        }
    }
}
