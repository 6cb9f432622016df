//! The names and types of terms and formulas.

use diagnostics::{Code, Span};
use parser::shape::ast::{self, Application, Comparison, Group, Relation, TermKind};
use rustc_hash::FxHashMap;

use super::cases::Written;
use super::declare::Names;
use super::mentions::Meaning;
use super::{Checked, fault, hinted, unknown};
use crate::ir::{Atom, Fact, Formula, Literal, Local, Program, SymbolId, Term, Type, Var};

/// The variables of one clause, claim or function.
pub struct Scope<'a> {
    pub program: &'a Program,
    pub names: &'a Names,
    pub locals: Vec<Local>,
    visible: FxHashMap<String, usize>,
    /// Tells its variables from those of others in the notes.
    number: usize,
}

/// The types found so far for names that are not yet in scope, in order of appearance.
type Guesses<'w> = logic::OrderedMap<&'w str, Option<Type>>;

impl<'a> Scope<'a> {
    pub fn new(program: &'a Program, names: &'a Names) -> Self {
        let number = names.notes.fresh_scope();
        Self { program, names, locals: Vec::new(), visible: FxHashMap::default(), number }
    }

    /// Notes that the name at `span` means `var`.
    pub fn mention(&self, var: Var, span: Span) {
        let (scope, ty) = (self.number, self.locals[var.id].ty);
        self.names.notes.add(span, Meaning::Variable { scope, id: var.id, ty });
    }

    /// A variable that no name stands for yet.
    pub fn hidden(&mut self, name: &str, ty: Type) -> Var {
        self.locals.push(Local { name: name.into(), ty });
        Var::new(self.locals.len() - 1, ty.sort())
    }

    pub fn bind(&mut self, name: &str, ty: Type) -> Var {
        let var = self.hidden(name, ty);
        self.visible.insert(name.into(), var.id);
        var
    }

    pub fn forget(&mut self, vars: impl IntoIterator<Item = Var>) {
        vars.into_iter().for_each(|var| _ = self.visible.remove(&self.locals[var.id].name));
    }

    /// The variables made since there were `count`.
    pub fn since(&self, count: usize) -> Vec<Var> {
        (count..self.locals.len()).map(|id| Var::new(id, self.locals[id].ty.sort())).collect()
    }

    pub fn find(&self, name: &str) -> Option<(Var, Type)> {
        let id = *self.visible.get(name)?;
        Some((Var::new(id, self.locals[id].ty.sort()), self.locals[id].ty))
    }

    pub fn lookup(&self, name: &str, span: Span) -> Checked<(Var, Type)> {
        let hint = if name.starts_with('$') {
            "stack variables are declared at the start of a function"
        } else {
            "a name is bound by an enclosing pattern, or by the `{…}` of an assignment"
        };
        let missing = || {
            let message = format!("`{name}` is not in scope");
            unknown(&ast::Name { text: name.into(), span }, message, self.visible.keys(), hint)
        };
        self.find(name).inspect(|(var, _)| self.mention(*var, span)).map_or_else(missing, Ok)
    }

    /// The arguments of `written` one by one, each with the type that it must have.
    pub fn arguments<'w>(
        &self,
        written: &'w Application,
    ) -> Checked<(SymbolId, Vec<(&'w ast::Term, Type)>)> {
        let id = self.names.symbol(&written.name)?;
        let symbol = &self.program.symbols[id];
        let fits = |(group, length): (&Group<_>, &Option<usize>)| match (group, length) {
            (Group::One(_), length) => length.is_none(),
            (Group::Tuple(members), length) => members.len() == length.unwrap_or(1),
        };
        let types = symbol.params.iter().map(|param| param.ty);
        if written.args.len() != symbol.layout.len()
            || !written.args.iter().zip(&symbol.layout).all(fits)
        {
            let wanted = symbol.grouped(types.map(|ty| self.program.type_name(ty))).join(" ");
            let message = format!("these arguments do not fit `{}`", symbol.name);
            let hint = format!("it is written `{} {wanted}`", symbol.name);
            return hinted(Code::Type, written.span, message, hint);
        }
        Ok((id, written.args.iter().flat_map(Group::members).zip(types).collect()))
    }

    /// Binds each new name in `literals` and in the `typed` terms, at the type that its uses show.
    pub fn infer<'w>(
        &mut self,
        literals: &[Written<'w>],
        typed: &[(&'w ast::Term, Type)],
    ) -> Checked<()> {
        let mut guesses = Guesses::default();
        typed.iter().for_each(|(term, ty)| self.guess(term, Some(*ty), &mut guesses));
        let mut comparisons = Vec::new();
        for literal in literals {
            match literal {
                Written::Comparison(comparison) => comparisons.push(*comparison),
                Written::Application(application) => {
                    for (term, ty) in self.arguments(application)?.1 {
                        self.guess(term, Some(ty), &mut guesses);
                    }
                }
            }
        }
        loop {
            let before = comparisons.len();
            comparisons.retain(|Comparison { left, right, .. }| {
                let ty = self.evident(left, &guesses).or(self.evident(right, &guesses));
                self.guess(left, ty, &mut guesses);
                self.guess(right, ty, &mut guesses);
                ty.is_none()
            });
            if comparisons.len() == before {
                break;
            }
            // So that a chain of equations takes two rounds, whichever way it runs.
            comparisons.reverse();
        }
        guesses.into_iter().for_each(|(name, ty)| _ = self.bind(name, ty.unwrap_or(Type::Int)));
        Ok(())
    }

    fn guess<'w>(&self, term: &'w ast::Term, ty: Option<Type>, guesses: &mut Guesses<'w>) {
        let (parts, ty) = match &term.kind {
            TermKind::Name(name) => {
                if !name.starts_with('$') && name != "_" && self.find(name).is_none() {
                    let guess = guesses.entry(name).or_default();
                    *guess = guess.or(ty);
                }
                return;
            }
            TermKind::Number(_) => return,
            TermKind::Negated(inner) => (std::slice::from_ref(&**inner), Some(Type::Int)),
            TermKind::Sum(parts) => (&parts[..], Some(Type::Int)),
            TermKind::Set(elements) => (&elements[..], None),
            TermKind::Union(parts) => (&parts[..], Some(Type::Set)),
        };
        parts.iter().for_each(|part| self.guess(part, ty, guesses));
    }

    /// The type that `term` has on its own. `0` has none, as it may be null.
    fn evident(&self, term: &ast::Term, guesses: &Guesses) -> Option<Type> {
        match &term.kind {
            TermKind::Name(name) => {
                self.find(name).map(|(_, ty)| ty).or(guesses.get(&**name).copied().flatten())
            }
            TermKind::Number(n) if *n == logic::BigInt::ZERO => None,
            TermKind::Number(_) | TermKind::Negated(_) | TermKind::Sum(_) => Some(Type::Int),
            TermKind::Set(_) | TermKind::Union(_) => Some(Type::Set),
        }
    }

    pub fn type_of(&self, term: &ast::Term) -> Option<Type> {
        self.evident(term, &Guesses::default())
    }

    pub fn term(&mut self, written: &ast::Term, wanted: Type) -> Checked<Term> {
        let (term, found) = match &written.kind {
            TermKind::Name(name) if name == "_" => (self.hidden(name, wanted).into(), wanted),
            TermKind::Name(name) => {
                self.lookup(name, written.span).map(|(v, ty)| (v.into(), ty))?
            }
            TermKind::Number(n) => match (Term::number(n.clone()), wanted) {
                (Term::Zero, Type::Pointer(_)) => (Term::Zero, wanted),
                (number, _) => (number, Type::Int),
            },
            TermKind::Negated(inner) => {
                (Term::sum([(-1, &self.term(inner, Type::Int)?)]), Type::Int)
            }
            TermKind::Sum(parts) => {
                let parts = self.terms(parts, Type::Int)?;
                (Term::sum(parts.iter().map(|part| (1, part))), Type::Int)
            }
            TermKind::Set(elements) => {
                let elements = elements.iter().map(|element| match self.type_of(element) {
                    Some(ty @ Type::Pointer(_)) => self.term(element, ty),
                    _ => self.term(element, Type::Int),
                });
                (Term::union(elements.collect::<Checked<Vec<_>>>()?), Type::Set)
            }
            TermKind::Union(parts) => (Term::union(self.terms(parts, Type::Set)?), Type::Set),
        };
        if found == wanted {
            return Ok(term);
        }
        let [wanted_name, found_name] = [wanted, found].map(|ty| self.program.type_name(ty));
        let message = format!("expected `{wanted_name}`, found `{found_name}`");
        match (wanted, found) {
            (_, Type::Shape(_)) | (Type::Shape(_), _) => {
                let hint = "a shape variable is only matched, passed, returned or built";
                hinted(Code::Type, written.span, message, hint)
            }
            (Type::Pointer(_), Type::Int) | (Type::Int, Type::Pointer(_)) => {
                hinted(Code::Type, written.span, message, "pointers take only `=` and `0`")
            }
            _ => fault(Code::Type, written.span, message),
        }
    }

    fn terms(&mut self, written: &[ast::Term], ty: Type) -> Checked<Vec<Term>> {
        written.iter().map(|term| self.term(term, ty)).collect()
    }

    fn fact(&mut self, written: &Comparison) -> Checked<Fact> {
        use Relation::*;
        let ty = match (
            self.type_of(&written.left).or(self.type_of(&written.right)),
            written.relation,
        ) {
            (Some(ty @ Type::Pointer(_)), Equal)
            | (Some(ty @ Type::Set), Equal | AtMost | AtLeast) => ty,
            _ => Type::Int,
        };
        let (a, b) = (self.term(&written.left, ty)?, self.term(&written.right, ty)?);
        let at_most = if ty == Type::Set { Fact::Subset } else { Fact::AtMost };
        let fact = match written.relation {
            Equal => Fact::equal(&a, &b),
            AtMost => at_most(a, b),
            AtLeast => at_most(b, a),
            Greater => !at_most(a, b),
            Less => !at_most(b, a),
        };
        Ok(if written.negated { !fact } else { fact })
    }

    pub fn atom(&mut self, written: &Application) -> Checked<Atom> {
        let (symbol, args) = self.arguments(written)?;
        let args = args.into_iter().map(|(arg, ty)| self.term(arg, ty)).collect::<Checked<_>>()?;
        Ok(self.program.atom(symbol, args))
    }

    /// Every name in `literals` must be in scope.
    pub fn formula(&mut self, literals: &[Written]) -> Checked<Formula> {
        let lower = |literal: &Written| match literal {
            Written::Comparison(it) => Ok((Literal::Pure(self.fact(it)?), it.span)),
            Written::Application(it) => Ok((Literal::Spatial(self.atom(it)?), it.span)),
        };
        literals.iter().map(lower).collect()
    }
}
