//! What each name in a file means, for an editor. It is noted as the names are resolved.

use std::cell::RefCell;

use diagnostics::Span;
use parser::shape::ast::Item;
use rustc_hash::FxHashMap;

use super::{Errors, declare, define};
use crate::ir::{Program, SymbolId, Type};

pub struct Mention {
    pub span: Span,
    /// A name in a formula is declared where it first stands.
    pub declared: Span,
    /// That of a variable.
    pub ty: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Symbol(SymbolId),
    Shape(SymbolId),
    /// By the name that declares it.
    Function(Span),
    Variable {
        scope: usize,
        id: usize,
        ty: Type,
    },
}

/// Keeps nothing by default.
#[derive(Default)]
pub struct Notes(Option<RefCell<Vec<(Span, Meaning)>>>);

impl Notes {
    pub fn add(&self, span: Span, meaning: Meaning) {
        self.0.iter().for_each(|all| all.borrow_mut().push((span, meaning)));
    }

    /// A number that no scope with a note has yet.
    pub fn fresh_scope(&self) -> usize {
        self.0.as_ref().map_or(0, |all| all.borrow().len())
    }
}

impl Program {
    /// The names in `items`, in each clause, lemma and function up to its first error.
    pub fn mentions(items: &[Item]) -> Vec<Mention> {
        let mut errors = Errors::default();
        let notes = Notes(Some(RefCell::default()));
        let (mut program, names) = declare::declare(items, notes, &mut errors);
        if errors.0.is_empty() {
            define(items, &mut program, &names, &mut errors);
        }
        let notes = names.notes.0.unwrap_or_default().into_inner();
        let mut first = FxHashMap::default();
        for &(span, meaning) in &notes {
            if let Meaning::Variable { scope, id, .. } = meaning {
                first.entry((scope, id)).and_modify(|it| *it = span.min(*it)).or_insert(span);
            }
        }
        let mention = |(span, meaning)| {
            let (declared, ty) = match meaning {
                Meaning::Symbol(id) => (program.symbols[id].span, None),
                Meaning::Shape(id) => {
                    (program.signatures.iter().find(|it| it.shape == Some(id))?.span, None)
                }
                Meaning::Function(declared) => (declared, None),
                Meaning::Variable { scope, id, ty } => (first[&(scope, id)], Some(ty)),
            };
            Some(Mention { span, declared, ty: ty.map(|ty| program.type_name(ty)) })
        };
        notes.into_iter().filter_map(mention).collect()
    }
}
