//! Resolves the names in a property, and numbers its atoms.

use diagnostics::Span;
use parser::shy::ast::{self, Path};

use super::names::Names;
use super::{Formula, Property};
use crate::heap::{Atom, Hop};

pub fn resolve(property: &ast::Property, names: &mut Names) -> Property {
    let mut atoms = Vec::new();
    let formula = formula(&property.formula, &mut atoms, names);
    Property { name: property.name.text.clone(), span: property.span, formula, atoms }
}

fn formula(
    written: &ast::Formula<(Path, Span)>,
    atoms: &mut Vec<(Atom, Span)>,
    names: &mut Names,
) -> Formula {
    let mut inner = |it| Box::new(formula(it, atoms, names));
    match written {
        ast::Formula::Constant(value) => Formula::Constant(*value),
        ast::Formula::Unary(op, operand) => Formula::Unary(*op, inner(operand)),
        ast::Formula::Binary(op, left, right) => Formula::Binary(*op, inner(left), inner(right)),
        ast::Formula::Atom((path, span)) => {
            let mut atom = Atom::new();
            connect(&mut atom, path, Atom::START, Atom::FINISH, names);
            Formula::Atom(atoms.iter().position(|known| known.0 == atom).unwrap_or_else(|| {
                atoms.push((atom, *span));
                atoms.len() - 1
            }))
        }
    }
}

/// Makes the ways from `from` to `to` spell `path`.
fn connect(atom: &mut Atom, path: &Path, from: usize, to: usize, names: &mut Names) {
    match path {
        Path::Empty => atom.link(from, Hop::Stay, to),
        Path::Word(word) => {
            let field = word.as_ref().and_then(|name| names.as_field(name));
            atom.link(from, field.map_or_else(|| Hop::Is(names.operand(word)), Hop::Follow), to);
        }
        Path::Not(operand) => atom.link(from, Hop::IsNot(names.operand(operand)), to),
        Path::Star(body) => {
            let hub = atom.add_state();
            atom.link(from, Hop::Stay, hub);
            connect(atom, body, hub, hub, names);
            atom.link(hub, Hop::Stay, to);
        }
        Path::Sequence(parts) => {
            let mut here = from;
            for (index, part) in parts.iter().enumerate() {
                let next = if index + 1 == parts.len() { to } else { atom.add_state() };
                connect(atom, part, here, next, names);
                here = next;
            }
        }
        Path::Choice(parts) => parts.iter().for_each(|part| connect(atom, part, from, to, names)),
    }
}
