//! The names and types of functions.

use diagnostics::{Code, Span, counted};
use parser::limits;
use parser::shape::ast::{self, Assigned, Name, StatementKind, TermKind};

use super::cases::{Written, cases, disjunction};
use super::declare::Names;
use super::formula::Scope;
use super::{Checked, fault, hinted};
use crate::ir::{
    Action, Branch, Build, Fact, Function, Literal, Otherwise, Program, Statement, Subject,
    SymbolId, Term, Test, Type, Var,
};

pub fn lower(written: &ast::Function, program: &Program, names: &Names) -> Checked<Function> {
    let mut scope = Scope::new(program, names);
    for (ty, name) in &written.params {
        scope.declare(name, names.stack_type(ty, program)?)?;
    }
    let mut body = Vec::new();
    for (ty, name, initial) in &written.locals {
        let ty = names.stack_type(ty, program)?;
        let value = match (ty, initial) {
            (Type::Shape(_), None) => None,
            (Type::Shape(_), Some(initial)) => {
                let message = "a shape variable is declared without a value".into();
                return hinted(Code::Type, initial.span, message, "set it with a statement");
            }
            (_, None) => Some(Term::Zero),
            (_, Some(initial)) => Some(scope.term(initial, ty)?),
        };
        let var = scope.declare(name, ty)?;
        body.extend(value.map(|it| Statement { action: Action::Assign(var, it), span: name.span }));
    }
    let shapes = scope.locals.iter().filter(|local| matches!(local.ty, Type::Shape(_)));
    limits::SHAPE_VARIABLES.check(shapes.count(), written.name.span)?;
    for statement in &written.body {
        scope.statement(statement, &mut body)?;
    }
    let result = names.shape(&written.result)?;
    let returned =
        (scope.shape_variable(&written.returned, Some(result))?.0, written.returned.span);
    let Name { text, span } = written.name.clone();
    let arity = written.params.len();
    Ok(Function { name: text, span, locals: scope.locals, arity, result, body, returned })
}

/// The literals of a pattern or of a new shape.
fn literals<'w>(formula: &'w ast::Rooted, names: &Names) -> Checked<Vec<Written<'w>>> {
    if let Some(span) = disjunction(&formula.body) {
        let message = "`;` stands only in definitions, axioms and lemmas".into();
        return hinted(Code::Syntax, span, message, "give each case a branch of a `switch`");
    }
    Ok(cases(&formula.body, names)?.concat())
}

impl Scope<'_> {
    fn declare(&mut self, name: &Name, ty: Type) -> Checked<Var> {
        if self.find(&name.text).is_some() {
            let message = format!("`{}` is already in scope", name.text);
            return hinted(Code::Name, name.span, message, "choose another name");
        }
        let var = self.bind(&name.text, ty);
        self.mention(var, name.span);
        Ok(var)
    }

    fn shape_variable(&self, name: &Name, wanted: Option<SymbolId>) -> Checked<(Var, SymbolId)> {
        match self.lookup(&name.text, name.span)? {
            (var, Type::Shape(shape)) if wanted.is_none_or(|it| it == shape) => Ok((var, shape)),
            (_, other) => {
                let wanted = wanted.map(|shape| format!("`{}`", self.program.symbols[shape].name));
                let (wanted, found) = (wanted.as_deref(), self.program.type_name(other));
                let message = format!("expected {}, found `{found}`", wanted.unwrap_or("a shape"));
                fault(Code::Type, name.span, message)
            }
        }
    }

    fn root_type(&self, shape: SymbolId) -> Type {
        self.program.symbols[shape].params[0].ty
    }

    fn body(&mut self, written: &ast::Statement) -> Checked<Vec<Statement>> {
        let mut body = Vec::new();
        self.statement(written, &mut body)?;
        Ok(body)
    }

    fn statement(&mut self, written: &ast::Statement, into: &mut Vec<Statement>) -> Checked<()> {
        let action = match &written.kind {
            StatementKind::Block(all) => {
                return all.iter().try_for_each(|statement| self.statement(statement, into));
            }
            StatementKind::Assign { target, shape, value } => {
                if let Some(shape) = shape {
                    self.shape_variable(target, Some(self.names.shape(shape)?))?;
                }
                self.assignment(target, value)?
            }
            StatementKind::If(tests, then, otherwise) => {
                let branch = self.branch(tests, then)?;
                let otherwise = otherwise.as_ref().map(|it| self.body(it)).transpose()?;
                Action::Choose(vec![branch], Otherwise::Run(otherwise.unwrap_or_default()))
            }
            StatementKind::While(tests, body) => Action::While(self.branch(tests, body)?),
            StatementKind::Switch(subject, cases, otherwise) => {
                self.shape_variable(subject, None)?;
                let branches = cases.iter().map(|(pattern, body)| {
                    self.branch(&[ast::Test::Match(subject.clone(), pattern.clone())], body)
                });
                let branches = branches.collect::<Checked<_>>()?;
                let otherwise = otherwise.as_ref().map(|it| self.body(it)).transpose()?;
                Action::Choose(branches, otherwise.map_or(Otherwise::Covered, Otherwise::Run))
            }
            StatementKind::Free(freed) => {
                // Whatever is no struct in hand is the same fault, which the checker reports.
                Action::Free(self.term(freed, self.type_of(freed).unwrap_or(Type::Int))?)
            }
            StatementKind::Print(printed) => {
                let ty = self.type_of(printed).filter(|ty| *ty == Type::Set);
                Action::Print(self.term(printed, ty.unwrap_or(Type::Int))?)
            }
            StatementKind::PrintText(text) => Action::PrintText(text.clone()),
        };
        into.push(Statement { action, span: written.span });
        Ok(())
    }

    fn assignment(&mut self, target: &Name, value: &Assigned) -> Checked<Action> {
        match value {
            Assigned::Term(value) => match self.lookup(&target.text, target.span)? {
                (_, Type::Shape(_)) => {
                    let message = "a shape variable is set by a formula or a call".into();
                    hinted(Code::Type, value.span, message, "as in `$s := [root 0]`")
                }
                (var, ty) => Ok(Action::Assign(var, self.term(value, ty)?)),
            },
            Assigned::Call(name, args) => {
                let callee = self.names.function(name)?;
                let (target, _) = self.shape_variable(target, Some(callee.result))?;
                let (wanted, given) = (callee.params.len(), args.len());
                if wanted != given {
                    let wanted = counted(wanted, "argument");
                    let message = format!("`{}` takes {wanted}, not {given}", name.text);
                    return fault(Code::Type, name.span, message);
                }
                let args = args.iter().zip(&callee.params);
                let args = args.map(|(arg, ty)| Ok((self.term(arg, *ty)?, arg.span)));
                Ok(Action::Call(target, callee.position, args.collect::<Checked<_>>()?))
            }
            Assigned::Shape(new, formula) => self.build(target, new, formula).map(Action::Build),
        }
    }

    fn build(
        &mut self,
        target: &Name,
        names: &[(Name, Option<ast::Type>)],
        written: &ast::Rooted,
    ) -> Checked<Build> {
        let (target, shape) = self.shape_variable(target, None)?;
        let literals = literals(written, self.names)?;
        let structs = self.structs_by_address(&literals)?;
        let mut new = Vec::new();
        for (name, declared) in names {
            let Some(&kind) = structs.get(&*name.text) else {
                let message = format!("no struct in the formula lies at `{}`", name.text);
                let hint = "each new name is the address of one struct, which gives it its size";
                return hinted(Code::Type, name.span, message, hint);
            };
            let declared = declared.as_ref().map(|ty| self.names.stack_type(ty, self.program));
            if declared.transpose()?.is_some_and(|ty| ty != Type::Pointer(kind)) {
                let found = self.program.type_name(Type::Pointer(kind));
                return fault(Code::Type, name.span, format!("the formula makes this a `{found}`"));
            }
            new.push((self.declare(name, Type::Pointer(kind))?, kind));
        }
        let root = self.term(&written.root, self.root_type(shape))?;
        let formula = self.formula(&literals)?;
        self.forget(new.iter().map(|(var, _)| *var));
        Ok(Build { target, shape, new, root, formula })
    }

    fn structs_by_address<'w>(
        &self,
        literals: &[Written<'w>],
    ) -> Checked<rustc_hash::FxHashMap<&'w str, SymbolId>> {
        let mut structs = rustc_hash::FxHashMap::default();
        for literal in literals {
            let Written::Application(written) = literal else { continue };
            let (symbol, args) = self.arguments(written)?;
            if self.program.symbols[symbol].is_struct
                && let TermKind::Name(address) = &args[0].0.kind
            {
                structs.entry(&**address).or_insert(symbol);
            }
        }
        Ok(structs)
    }

    fn branch(&mut self, written: &[ast::Test], body: &ast::Statement) -> Checked<Branch> {
        let before = self.locals.len();
        let tests = written.iter().map(|test| self.test(test)).collect::<Checked<_>>()?;
        let binds = self.since(before);
        let body = self.body(body)?;
        self.forget(binds.iter().copied());
        Ok(Branch { tests, binds, body })
    }

    fn test(&mut self, written: &ast::Test) -> Checked<Test> {
        let (name, ast::Pattern { takes, formula }) = match written {
            ast::Test::Match(name, pattern) => (name, pattern),
            ast::Test::Comparison(comparison) => {
                let literals = [Written::Comparison(comparison)];
                if comparison.relation == ast::Relation::Equal && !comparison.negated {
                    self.infer(&literals, &[])?;
                }
                let formula = self.formula(&literals)?;
                return Ok(Test { subject: None, formula, span: comparison.span });
            }
        };
        let (var, shape) = self.shape_variable(name, None)?;
        let (literals, span): (_, Span) = (literals(formula, self.names)?, formula.span);
        self.infer(&literals, &[(&formula.root, self.root_type(shape))])?;
        let root = self.term(&formula.root, self.root_type(shape))?;
        let mut lowered = vec![(Literal::Pure(Fact::equal(&var.into(), &root)), formula.root.span)];
        lowered.extend(self.formula(&literals)?);
        let subject = Subject { var, shape, takes: *takes, span: name.span };
        Ok(Test { subject: Some(subject), formula: lowered, span })
    }
}
