//! What each name means. A look-up that fails records its error and yields a stand-in.

use std::collections::BTreeMap;

use diagnostics::{Code, Diagnostic, Span, did_you_mean};
use parser::limits;
use parser::shy::ast::{self, File, Item, Kind, Name};

use super::{Field, Operand, Variable};

/// Names, each with its number and the place of its declaration.
#[derive(Default)]
struct Scope<'a>(BTreeMap<&'a str, (usize, Span)>);

impl Scope<'_> {
    fn get(&self, name: &Name) -> Option<usize> {
        self.0.get(name.text.as_str()).map(|entry| entry.0)
    }
}

#[derive(Default)]
pub struct Names<'a> {
    /// The globals, the locals and the fields.
    declared: [Vec<&'a Name>; 3],
    variables: Scope<'a>,
    fields: Scope<'a>,
    params: Scope<'a>,
    procedures: Scope<'a>,
    definitions: Vec<&'a ast::Procedure>,
    errors: Vec<Diagnostic>,
}

/// Gives `name` its `number` in `scope`, unless it is there already or among `others`.
fn add<'a>(
    scope: &mut Scope<'a>,
    others: &[&Scope],
    (number, name): (usize, &'a Name),
    errors: &mut Vec<Diagnostic>,
) {
    let text = name.text.as_str();
    let earlier = others.iter().find_map(|other| other.0.get(text)).or(scope.0.get(text)).copied();
    if let Some((_, other)) = earlier.filter(|_| errors.len() < limits::ERRORS) {
        let (first, second) = (other.min(name.span), other.max(name.span));
        let error = Diagnostic::new(Code::Name, second, format!("`{text}` is declared twice"));
        errors.push(error.label(first, "first declared here").hint("choose another name"));
    }
    scope.0.entry(text).or_insert((number, name.span));
}

impl<'a> Names<'a> {
    pub fn declare(file: &'a File) -> Self {
        let mut it = Self::default();
        let mut properties = Scope::default();
        for item in &file.items {
            match item {
                Item::Declaration(kind, names) => it.declared[*kind as usize].extend(names),
                Item::Procedure(procedure) => {
                    let entry = (it.definitions.len(), &procedure.name);
                    add(&mut it.procedures, &[], entry, &mut it.errors);
                    it.definitions.push(procedure);
                }
                Item::Property(one) => add(&mut properties, &[], (0, &one.name), &mut it.errors),
            }
        }
        let of = |kind: Kind| it.declared[kind as usize].iter().copied();
        for entry in of(Kind::Global).chain(of(Kind::Local)).enumerate() {
            add(&mut it.variables, &[], entry, &mut it.errors);
        }
        // An atom could not tell a field from a variable of the same name.
        for entry in of(Kind::Field).enumerate() {
            add(&mut it.fields, &[&it.variables], entry, &mut it.errors);
        }
        if let Some(extra) = it.declared.iter().flatten().nth(limits::SHY_NAMES.most) {
            it.errors.push(limits::SHY_NAMES.exceeded(extra.span));
        }
        if it.definitions.is_empty() {
            let error = Diagnostic::new(Code::Syntax, file.end, "the program has no procedure");
            it.errors.push(error.hint("add one, such as `main :: skip`"));
        }
        it
    }

    /// Makes `params` the parameters in scope.
    pub fn enter(&mut self, params: &'a [Name]) {
        self.params = Scope::default();
        for entry in (self.variables.0.len()..).zip(params) {
            add(&mut self.params, &[&self.variables], entry, &mut self.errors);
        }
        if let Some(extra) = params.get(limits::SHY_PARAMETERS.most) {
            self.errors.push(limits::SHY_PARAMETERS.exceeded(extra.span));
        }
    }

    /// The names of the globals, the locals and the fields, if all was well.
    pub fn finish(mut self) -> Result<[Vec<String>; 3], Vec<Diagnostic>> {
        if self.errors.is_empty() {
            return Ok(self.declared.map(|all| all.iter().map(|it| it.text.clone()).collect()));
        }
        self.errors.sort_by_key(|error| error.span);
        self.errors.truncate(limits::ERRORS);
        Err(self.errors)
    }

    pub fn operand(&mut self, operand: &ast::Operand) -> Operand {
        operand.as_ref().map(|name| self.variable(name))
    }

    pub fn variable(&mut self, name: &Name) -> Variable {
        let found = self.params.get(name).or(self.variables.get(name));
        found.unwrap_or_else(|| self.unknown(name, "variable", |it| &it.variables))
    }

    pub fn as_field(&self, name: &Name) -> Option<Field> {
        self.fields.get(name)
    }

    pub fn field(&mut self, name: &Name) -> Field {
        self.as_field(name).unwrap_or_else(|| self.unknown(name, "field", |it| &it.fields))
    }

    pub fn callee(&mut self, name: &Name, given: usize) -> usize {
        let Some(callee) = self.procedures.get(name) else {
            return self.unknown(name, "procedure", |it| &it.procedures);
        };
        let ast::Procedure { name: defined, params, .. } = self.definitions[callee];
        if params.len() != given && self.errors.len() < limits::ERRORS {
            let takes = match params.len() {
                1 => "1 argument".into(),
                count => format!("{count} arguments"),
            };
            let message = format!("`{}` takes {takes}, but is given {given}", name.text);
            let error = Diagnostic::new(Code::Type, name.span, message);
            self.errors.push(error.label(defined.span, "defined here"));
        }
        callee
    }

    fn unknown(&mut self, name: &Name, kind: &str, scope: fn(&Self) -> &Scope<'a>) -> usize {
        if self.errors.len() < limits::ERRORS {
            let hint = self
                .other_meaning(name)
                .or_else(|| did_you_mean(&name.text, scope(self).0.keys().copied()));
            let hint = hint.unwrap_or_else(|| match kind {
                "procedure" => format!("define it: `{} :: …`", name.text),
                "field" => "declare it after `fields`".into(),
                _ => "declare it after `globals` or `locals`".into(),
            });
            let message = format!("there is no {kind} `{}`", name.text);
            self.errors.push(Diagnostic::new(Code::Name, name.span, message).hint(hint));
        }
        0
    }

    fn other_meaning(&self, name: &Name) -> Option<String> {
        let has_it = |it: &&&ast::Procedure| it.params.iter().any(|it| it.text == name.text);
        if self.fields.get(name).is_some() {
            Some("it is a field".into())
        } else if self.variables.get(name).or(self.params.get(name)).is_some() {
            Some("it is a variable".into())
        } else if self.procedures.get(name).is_some() {
            Some(format!("it is a procedure, whose result is taken by `x := {}(…)`", name.text))
        } else {
            let owner = &self.definitions.iter().find(has_it)?.name.text;
            Some(format!("it is a parameter of `{owner}`, which only that body can name"))
        }
    }
}
