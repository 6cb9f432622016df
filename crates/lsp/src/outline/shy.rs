//! The outline of a `.shy` file.

use std::collections::HashMap;

use diagnostics::{FileId, Sources, Span};
use lsp_types::SymbolKind;
use parser::shy::ast::{Action, Formula, Item, Kind, Name, Path, Statement, Test};

use super::{Mention, Symbol, Text};

pub fn outline(sources: &Sources) -> Option<(Vec<Symbol>, Vec<Mention>)> {
    let file = FileId::default();
    let tree = parser::shy::parse(sources[file].text(), file).ok()?;
    let symbols: Vec<_> = tree.items.iter().flat_map(|it| symbols(it, Text(sources))).collect();
    let mut names = Names::default();
    // Of two declarations of one name, the first counts.
    for symbol in symbols.iter().rev() {
        match symbol.kind {
            SymbolKind::FUNCTION => names.procedures.insert(&symbol.name, symbol.span),
            SymbolKind::PROPERTY => None,
            _ => names.data.insert(&symbol.name, symbol.span),
        };
    }
    for item in &tree.items {
        match item {
            Item::Declaration(..) => {}
            Item::Procedure(procedure) => {
                names.params = &procedure.params;
                names.variables(&procedure.params);
                names.statement(&procedure.body);
                names.params = &[];
            }
            Item::Property(property) => names.formula(&property.formula),
        }
    }
    let mentions = names.mentions;
    Some((symbols, mentions))
}

fn symbols(item: &Item, text: Text) -> Vec<Symbol> {
    let symbol = |kind, name: &Name, extent, header: &str| {
        Symbol::new(kind, &name.text, name.span, extent, header)
    };
    match item {
        Item::Declaration(kind, names) => {
            let (kind, keyword) = match kind {
                Kind::Global => (SymbolKind::VARIABLE, "globals"),
                Kind::Local => (SymbolKind::VARIABLE, "locals"),
                Kind::Field => (SymbolKind::FIELD, "fields"),
            };
            let declared = |it: &Name| {
                symbol(kind, it, text.after(&[keyword], it.span), &format!("{keyword} {}", it.text))
            };
            names.iter().map(declared).collect()
        }
        Item::Procedure(it) => {
            let header = text.quote(text.through(it.name.span, "::"));
            vec![symbol(SymbolKind::FUNCTION, &it.name, it.name.span.to(it.end), header)]
        }
        Item::Property(it) => {
            let header = text.after(&["property"], it.name.span).to(it.span);
            vec![symbol(
                SymbolKind::PROPERTY,
                &it.name,
                text.through(header, ";"),
                text.quote(header),
            )]
        }
    }
}

#[derive(Default)]
struct Names<'a> {
    procedures: HashMap<&'a str, Span>,
    /// Variables and fields, whose names are distinct.
    data: HashMap<&'a str, Span>,
    params: &'a [Name],
    mentions: Vec<Mention>,
}

impl Names<'_> {
    fn variables<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        for name in names {
            match self.params.iter().find(|param| param.text == name.text) {
                Some(param) => self.mentions.push(Mention {
                    text: Some(format!("(parameter) {}", param.text)),
                    ..Mention::of(name.span, param.span)
                }),
                None => self.declared([name]),
            }
        }
    }

    fn declared<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        let known = |name: &Name| Some(Mention::of(name.span, *self.data.get(&*name.text)?));
        self.mentions.extend(names.into_iter().filter_map(known));
    }

    fn test(&mut self, test: &Test) {
        self.variables(test.left.iter().chain(&test.right));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Act(action, _) => self.action(action),
            Statement::Guarded(tests, body) => {
                tests.iter().for_each(|test| self.test(test));
                self.statement(body);
            }
            Statement::Sequence(parts) | Statement::Choice(parts) => {
                parts.iter().for_each(|part| self.statement(part));
            }
            Statement::If(test, then, otherwise) => {
                self.test(test);
                [then].into_iter().chain(otherwise).for_each(|part| self.statement(part));
            }
            Statement::While(test, body) => {
                self.test(test);
                self.statement(body);
            }
        }
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Skip => {}
            Action::New(target) => self.variables([target]),
            Action::Read { target, source, fields } => {
                self.variables(source.iter().chain([target]));
                self.declared(fields);
            }
            Action::Write { object, field, value } => {
                self.variables(value.iter().chain([object]));
                self.declared([field]);
            }
            Action::Call { target, callee, args } => {
                self.variables(args.iter().flatten().chain(target));
                let declared = self.procedures.get(&*callee.text);
                self.mentions.extend(declared.map(|&it| Mention::of(callee.span, it)));
            }
            Action::Return(value) => self.variables(value),
        }
    }

    fn formula(&mut self, formula: &Formula<(Path, Span)>) {
        match formula {
            Formula::Constant(_) => {}
            Formula::Atom((path, _)) => self.path(path),
            Formula::Unary(_, operand) => self.formula(operand),
            Formula::Binary(_, left, right) => [left, right].iter().for_each(|it| self.formula(it)),
        }
    }

    fn path(&mut self, path: &Path) {
        match path {
            Path::Empty => {}
            Path::Word(name) | Path::Not(name) => self.declared(name),
            Path::Star(body) => self.path(body),
            Path::Sequence(parts) | Path::Choice(parts) => {
                parts.iter().for_each(|it| self.path(it))
            }
        }
    }
}
