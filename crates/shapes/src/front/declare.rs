//! The names that a whole file shares: structs, predicates, shapes and functions.

use std::cell::Cell;

use diagnostics::{Code, Span};
use parser::shape::ast::{self, Group, Item, Name};
use rustc_hash::FxHashMap;

use super::mentions::{Meaning, Notes};
use super::{Checked, Errors, defined_twice, fault, hinted, unknown};
use crate::ir::{Flow, Param, Program, Safety, Signature, Symbol, SymbolId, Type};

#[derive(Default)]
pub struct Names {
    symbols: FxHashMap<String, SymbolId>,
    /// For each signature, its own predicate if it has one.
    shapes: FxHashMap<String, Option<SymbolId>>,
    functions: FxHashMap<String, Callable>,
    pub notes: Notes,
    /// Counts towards [`parser::limits::REPEATED_TEXT`].
    pub repeated_text: Cell<usize>,
}

pub struct Callable {
    span: Span,
    pub position: usize,
    pub params: Vec<Type>,
    pub result: SymbolId,
}

impl Names {
    pub fn symbol(&self, name: &Name) -> Checked<SymbolId> {
        let Some(symbol) = self.symbols.get(&name.text) else {
            let message = format!("no struct or predicate is named `{}`", name.text);
            let hint = "declare it in a signature, as in `list : (+,sf) ptr(cell) -> o.`";
            return unknown(name, message, self.symbols.keys(), hint);
        };
        self.notes.add(name.span, Meaning::Symbol(*symbol));
        Ok(*symbol)
    }

    pub fn shape(&self, name: &Name) -> Checked<SymbolId> {
        let (text, span) = (&name.text, name.span);
        let hint = "a shape is a signature with a predicate of its own name";
        match self.shapes.get(text) {
            Some(&Some(shape)) => {
                self.notes.add(span, Meaning::Shape(shape));
                Ok(shape)
            }
            None if !self.symbols.contains_key(text) && text != "int" && text != "set" => {
                unknown(name, format!("no shape is named `{text}`"), self.shapes.keys(), hint)
            }
            _ => hinted(Code::Type, span, format!("`{text}` is not a shape"), hint),
        }
    }

    pub fn function(&self, name: &Name) -> Checked<&Callable> {
        let missing = || {
            let message = format!("no function is named `{}`", name.text);
            unknown(name, message, self.functions.keys(), "define it in this file")
        };
        let found = self.functions.get(&name.text);
        found
            .inspect(|it| self.notes.add(name.span, Meaning::Function(it.span)))
            .map_or_else(missing, Ok)
    }

    fn pointer(&self, target: &Name, program: &Program) -> Checked<Type> {
        let symbol = self.symbol(target)?;
        if !program.symbols[symbol].is_struct {
            return fault(Code::Type, target.span, format!("`{}` is not a struct", target.text));
        }
        Ok(Type::Pointer(symbol))
    }

    /// The type of a stack variable.
    pub fn stack_type(&self, ty: &ast::Type, program: &Program) -> Checked<Type> {
        match ty {
            ast::Type::Pointer(target) => self.pointer(target, program),
            ast::Type::Named(name) if name.text == "int" => Ok(Type::Int),
            ast::Type::Named(name) => self.shape(name).map(Type::Shape),
        }
    }

    fn param(&self, written: &ast::Param, program: &Program) -> Checked<Param> {
        let ty = match &written.ty {
            ast::Type::Pointer(target) => self.pointer(target, program)?,
            ast::Type::Named(name) if name.text == "int" => Type::Int,
            ast::Type::Named(name) if name.text == "set" => Type::Set,
            ast::Type::Named(name) => {
                let message = format!("`{}` is not a type of argument", name.text);
                return hinted(Code::Type, name.span, message, "write `int`, `set` or `ptr(…)`");
            }
        };
        if matches!(ty, Type::Pointer(_)) != written.safety.is_some() {
            let message = "the mode of a pointer, and only of a pointer, has a safety".into();
            return hinted(
                Code::Mode,
                written.span,
                message,
                "as in `(+,sf) ptr(cell)` and `+ int`",
            );
        }
        Ok(Param { ty, flow: written.flow, safety: written.safety.unwrap_or(Safety::Unsafe) })
    }

    fn params(&self, written: &ast::Declaration, program: &Program) -> Checked<Vec<Param>> {
        let params = written.params.iter().flat_map(Group::members);
        let params = params.map(|param| self.param(param, program)).collect::<Checked<Vec<_>>>()?;
        if written.is_struct {
            check_address(written, self.symbol(&written.name)?, &params)?;
        }
        Ok(params)
    }

    fn callable(&self, written: &ast::Function, program: &Program) -> Checked<Callable> {
        let params = written.params.iter().map(|(ty, _)| self.stack_type(ty, program));
        Ok(Callable {
            span: written.name.span,
            position: self.functions.len(),
            params: params.collect::<Checked<_>>()?,
            result: self.shape(&written.result)?,
        })
    }
}

/// The matcher reads a struct at its first argument, so that must be known and safe.
fn check_address(written: &ast::Declaration, own: SymbolId, params: &[Param]) -> Checked<()> {
    let Name { text, span } = &written.name;
    let hint = format!("write `struct {text} : (+,sf) ptr({text}) -> (…) -> o.`");
    match (written.params.first(), params.first()) {
        (Some(Group::One(place)), Some(address)) if address.ty == Type::Pointer(own) => {
            if (address.flow, address.safety) == (Flow::In, Safety::Safe) {
                return Ok(());
            }
            let message = "a struct is read at its address, which must be known and safe".into();
            hinted(Code::Mode, place.span, message, hint)
        }
        _ => hinted(Code::Type, *span, "a struct's first argument is its address".into(), hint),
    }
}

fn check_root(shape: &Symbol) -> Checked<()> {
    let hint = format!("write `{} : (+,sf) ptr(…) -> o.`", shape.name);
    match (&shape.layout[..], &shape.params[..]) {
        ([None], [Param { ty: Type::Pointer(_), flow: Flow::In, .. }]) => Ok(()),
        ([None], [Param { ty: Type::Pointer(_), .. }]) => {
            hinted(Code::Mode, shape.span, "the root of a shape is an input".into(), hint)
        }
        _ => hinted(Code::Type, shape.span, "a shape has one argument, its root".into(), hint),
    }
}

/// Items share one space of names, so that a report can tell them apart.
fn check_distinct(items: &[Item], errors: &mut Errors) {
    let mut seen = FxHashMap::<&str, Span>::default();
    for item in items {
        let name = match item {
            Item::Signature(signature) => &signature.name,
            Item::Lemma(lemma) => &lemma.name,
            Item::Function(function) => &function.name,
        };
        if let Some(first) = seen.insert(&name.text, name.span) {
            errors.note::<()>(&name.text, defined_twice(name, first));
        }
    }
}

/// A program that has its symbols and signatures, but no clause or function yet.
pub fn declare(items: &[Item], notes: Notes, errors: &mut Errors) -> (Program, Names) {
    check_distinct(items, errors);
    let (mut program, mut names) = (Program::default(), Names { notes, ..Names::default() });
    let mut declarations = Vec::new();
    for item in items {
        let Item::Signature(signature) = item else { continue };
        let (item, mut shape) = (&signature.name.text, None);
        for written in &signature.declarations {
            let (name, id) = (&written.name, program.symbols.len());
            if let Some(&first) = names.symbols.get(&name.text) {
                errors.note::<()>(item, defined_twice(name, program.symbols[first].span));
                continue;
            }
            shape = shape.or((name.text == *item && !written.is_struct).then_some(id));
            names.symbols.insert(name.text.clone(), id);
            declarations.push(written);
            program.symbols.push(symbol(written, item));
        }
        names.shapes.insert(item.clone(), shape);
        program.signatures.push(Signature { name: item.clone(), span: signature.name.span, shape });
    }
    for (id, written) in declarations.into_iter().enumerate() {
        if errors.is_full() {
            break;
        }
        let params = names.params(written, &program);
        let symbol = &mut program.symbols[id];
        let Some(params) = errors.note(&symbol.item, params) else { continue };
        symbol.params = params;
        if names.shapes.get(&symbol.item) == Some(&Some(id)) {
            errors.note(&symbol.item, check_root(symbol));
        }
    }
    for item in items {
        let Item::Function(written) = item else { continue };
        if errors.is_full() {
            break;
        }
        let callable = errors.note(&written.name.text, names.callable(written, &program));
        names.functions.extend(callable.map(|callable| (written.name.text.clone(), callable)));
    }
    (program, names)
}

fn symbol(written: &ast::Declaration, item: &str) -> Symbol {
    let length = |group: &Group<_>| match group {
        Group::One(_) => None,
        Group::Tuple(members) => Some(members.len()),
    };
    Symbol {
        name: written.name.text.clone(),
        span: written.name.span,
        item: item.into(),
        is_struct: written.is_struct,
        params: Vec::new(),
        layout: written.params.iter().map(length).collect(),
        clauses: Vec::new(),
        is_recursive: false,
    }
}
