//! Multiplies out the parentheses of a formula.

use diagnostics::Span;
use parser::limits;
use parser::shape::ast::{self, Application, Comparison};

use super::Checked;
use super::declare::Names;

#[derive(Clone, Copy)]
pub enum Written<'w> {
    Comparison(&'w Comparison),
    Application(&'w Application),
}

/// The cases of `formula`, in the order in which the matcher tries them.
pub fn cases<'w>(formula: &'w ast::Formula, names: &Names) -> Checked<Vec<Vec<Written<'w>>>> {
    if let Some(span) = disjunction(formula) {
        let size = Size::of(formula);
        limits::CASES.check(size.cases, span)?;
        names.repeated_text.update(|so_far| so_far + size.expanded - size.written);
        limits::REPEATED_TEXT.check(names.repeated_text.get(), span)?;
    }
    Ok(expand(formula))
}

fn expand(formula: &ast::Formula) -> Vec<Vec<Written<'_>>> {
    match formula {
        ast::Formula::Comparison(it) => vec![vec![Written::Comparison(it)]],
        ast::Formula::Application(it) => vec![vec![Written::Application(it)]],
        ast::Formula::Any(parts, _) => parts.iter().flat_map(expand).collect(),
        ast::Formula::All(parts) => {
            parts.iter().map(expand).fold(vec![Vec::new()], |mut all, ends| {
                if let [only] = &ends[..] {
                    all.iter_mut().for_each(|case| case.extend(only));
                    return all;
                }
                all.iter()
                    .flat_map(|case| ends.iter().map(move |end| [&case[..], end].concat()))
                    .collect()
            })
        }
    }
}

/// What [`expand`] would make. Each number stops at its maximum.
struct Size {
    cases: usize,
    /// The bytes of the literals, in the text and in all the cases.
    written: usize,
    expanded: usize,
}

impl Size {
    fn of(formula: &ast::Formula) -> Self {
        let literal = |span: Span| Self {
            cases: 1,
            written: span.range().len(),
            expanded: span.range().len(),
        };
        let nothing = |cases| Self { cases, written: 0, expanded: 0 };
        match formula {
            ast::Formula::Comparison(it) => literal(it.span),
            ast::Formula::Application(it) => literal(it.span),
            ast::Formula::Any(parts, _) => {
                parts.iter().map(Self::of).fold(nothing(0), |a, b| Self {
                    cases: a.cases.saturating_add(b.cases),
                    written: a.written + b.written,
                    expanded: a.expanded.saturating_add(b.expanded),
                })
            }
            ast::Formula::All(parts) => parts.iter().map(Self::of).fold(nothing(1), |a, b| Self {
                cases: a.cases.saturating_mul(b.cases),
                written: a.written + b.written,
                expanded: a
                    .expanded
                    .saturating_mul(b.cases)
                    .saturating_add(b.expanded.saturating_mul(a.cases)),
            }),
        }
    }
}

/// The place of the first `;` formula within `formula`.
pub fn disjunction(formula: &ast::Formula) -> Option<Span> {
    match formula {
        ast::Formula::Any(_, span) => Some(*span),
        ast::Formula::All(parts) => parts.iter().find_map(disjunction),
        ast::Formula::Comparison(_) | ast::Formula::Application(_) => None,
    }
}
