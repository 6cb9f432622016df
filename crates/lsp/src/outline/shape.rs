//! The outline of a `.shape` file.

use diagnostics::{FileId, Sources, Span};
use lsp_types::SymbolKind;
use parser::shape::ast::{Declaration, Item, Name};

use super::{Mention, Symbol, Text};

pub fn outline(sources: &Sources) -> Option<(Vec<Symbol>, Vec<Mention>)> {
    let file = FileId::default();
    let items = parser::shape::parse(sources[file].text(), file).ok()?;
    let mentions = shapes::Program::mentions(&items).into_iter().map(|it| Mention {
        text: it.ty.map(|ty| format!("{ty} {}", sources.quote(it.span))),
        ..Mention::of(it.span, it.declared)
    });
    Some((items.iter().map(|it| item(it, Text(sources))).collect(), mentions.collect()))
}

/// One that is all header.
fn whole(kind: SymbolKind, name: &Name, extent: Span, text: Text) -> Symbol {
    Symbol::new(kind, &name.text, name.span, extent, text.quote(extent))
}

fn item(item: &Item, text: Text) -> Symbol {
    match item {
        Item::Signature(signature) => {
            let extent = text.through(signature.name.span, "}");
            let members = signature.declarations.iter().map(|it| declaration(it, text)).collect();
            Symbol { members, ..whole(SymbolKind::MODULE, &signature.name, extent, text) }
        }
        Item::Lemma(lemma) => {
            let extent = text.through(text.after(&["lemma"], lemma.name.span), ".");
            whole(SymbolKind::CONSTANT, &lemma.name, extent, text)
        }
        Item::Function(function) => {
            let named = function.params.last().map_or(&function.name, |(_, name)| name);
            let header = text.through(function.result.span.to(named.span), ")");
            let extent = text.through(header.to(function.returned.span), "}");
            Symbol { extent, ..whole(SymbolKind::FUNCTION, &function.name, header, text) }
        }
    }
}

fn declaration(Declaration { is_struct, name, .. }: &Declaration, text: Text) -> Symbol {
    let kind = if *is_struct { SymbolKind::STRUCT } else { SymbolKind::INTERFACE };
    whole(kind, name, text.through(text.after(&["struct"], name.span), "."), text)
}
