//! From text to a [`Program`]: names, types, modes, termination and linearity.

mod cases;
mod declare;
mod formula;
mod function;
mod linearity;
mod mentions;
mod modes;
mod signature;
mod termination;

use diagnostics::{Code, Diagnostic, FileId, Sources, Span, did_you_mean};
use parser::shape::ast::{Item, Name};

use crate::ir::Program;
use declare::Names;
pub use linearity::leaks;
use mentions::Notes;

type Checked<T> = Result<T, Box<Diagnostic>>;

fn fault<T>(code: Code, span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::new(code, span, message).into())
}

fn hinted<T>(code: Code, span: Span, message: String, hint: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::new(code, span, message).hint(hint).into())
}

/// The `hint` gives way to a name among `known` that is nearly the same.
fn unknown<'k, T>(
    name: &Name,
    message: String,
    known: impl Iterator<Item = &'k String>,
    hint: &str,
) -> Checked<T> {
    let meant = did_you_mean(&name.text, known.map(String::as_str));
    hinted(Code::Name, name.span, message, meant.unwrap_or_else(|| hint.into()))
}

/// The errors of a file so far.
#[derive(Default)]
struct Errors(Vec<Diagnostic>);

impl Errors {
    fn note<T>(&mut self, item: &str, checked: Checked<T>) -> Option<T> {
        checked.map_err(|error| self.0.push(error.in_item(item))).ok()
    }

    /// If so, to look for more is a waste of time.
    fn is_full(&self) -> bool {
        self.0.len() >= parser::limits::ERRORS
            || self.0.last().is_some_and(|it| it.code == Code::Limit)
    }

    /// Later passes rely on the earlier ones.
    fn stop_if_any(&mut self) -> Result<(), Vec<Diagnostic>> {
        self.0.sort_by_key(|error| error.span);
        self.0.dedup();
        self.0.truncate(parser::limits::ERRORS);
        if self.0.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.0)) }
    }
}

fn defined_twice<T>(name: &Name, first: Span) -> Checked<T> {
    let error = Diagnostic::new(Code::Name, name.span, format!("`{}` is defined twice", name.text));
    Err(error.label(first, "first defined here").hint("rename one of them").into())
}

/// The program in `file`, or the errors that make it `invalid`.
pub fn compile(sources: &Sources, file: FileId) -> Result<Program, Vec<Diagnostic>> {
    let items = parser::shape::parse(sources[file].text(), file)?;
    let mut errors = Errors::default();
    let (mut program, names) = declare::declare(&items, Notes::default(), &mut errors);
    errors.stop_if_any()?;

    define(&items, &mut program, &names, &mut errors);
    errors.stop_if_any()?;

    termination::check(&mut program, &mut errors);
    modes::check(&program, &mut errors);
    for function in &program.functions {
        errors.note(&function.name, leaks(function));
    }
    errors.stop_if_any()?;
    Ok(program)
}

/// Adds the clauses, claims and functions to a program that has its declarations.
fn define(items: &[Item], program: &mut Program, names: &Names, errors: &mut Errors) {
    for item in items {
        match item {
            _ if errors.is_full() => return,
            Item::Signature(written) => signature::define(written, program, names, errors),
            Item::Lemma(written) => {
                let lemma = signature::lemma(written, program, names);
                program.claims.extend(errors.note(&written.name.text, lemma));
            }
            Item::Function(written) => {
                let function = function::lower(written, program, names);
                program.functions.extend(errors.note(&written.name.text, function));
            }
        }
    }
}
