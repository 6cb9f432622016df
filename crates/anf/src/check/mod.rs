//! Checks names and types, and works out what lowering needs to know ahead.

mod block;
mod call;
mod core;
mod declare;
mod expr;
mod names;
mod types;

use diagnostics::{Code, Diagnostic, Span};
use logic::SpecId;
use parser::anf::ast::{self, Body, ClauseKind, Expr, Item, Name, Param};
use parser::limits;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::declare::{Declarations, Target};
use self::types::{Class, Holes, Ty};
use crate::Type;
use crate::scope::Scope;

/// The well-typed items of a file.
pub struct Checked<'a> {
    pub declarations: Declarations<'a>,
    pub items: Vec<(&'a Item, Findings<'a>)>,
}

/// What is known of a well-typed item beyond its syntax.
#[derive(Default)]
pub struct Findings<'a> {
    /// The types of parameters, results and the names that core form binds, by the place of the
    /// name; and of array literals and `null()`, by the place of the expression.
    pub types: FxHashMap<Span, Type>,
    /// The outer variables that each `if` and loop assigns, by the place of its head.
    pub assigned: FxHashMap<Span, Vec<&'a str>>,
}

pub fn file<'a>(file: &'a ast::File, errors: &mut Vec<Diagnostic>) -> Checked<'a> {
    let declarations = Declarations::of(file, errors);
    let declared_well = errors.is_empty();
    let (mut items, mut specs) = (Vec::new(), Vec::new());
    for item in &file.items {
        if errors.len() >= limits::ERRORS {
            break;
        }
        let mut checker = Checker::new(&declarations);
        let name = checker.item(item);
        checker.settle();
        if let Item::Spec(spec) = item {
            specs.push((spec, checker.specs_called));
        }
        if checker.errors.is_empty() && declared_well {
            items.push((item, checker.findings));
        }
        errors.extend(checker.errors.into_iter().map(|error| error.in_item(name)));
    }
    declare::check_unfolding(&specs, errors);
    Checked { declarations, items }
}

struct Variable {
    ty: Ty,
    kind: Kind,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Parameter,
    Let,
    Var,
    /// What a `for` binds.
    Counter,
}

/// Checks one item.
struct Checker<'a, 'd> {
    declarations: &'d Declarations<'a>,
    scope: Scope<'a, Variable>,
    in_formula: bool,
    result_names: &'a [Param],
    results: Vec<Ty>,
    /// The joins and loops around this place in core form.
    frames: Vec<core::Frame>,
    /// The positions in `scope` of the variables assigned so far.
    assignments: Vec<usize>,
    specs_called: Vec<SpecId>,

    holes: Holes,
    /// Checks that wait for a hole to be filled.
    postponed: Vec<(Ty, Class, Span)>,
    /// What goes into `findings` once the holes are filled.
    noted: Vec<(Span, Ty)>,
    findings: Findings<'a>,

    /// Each is reported once.
    unknown_names: FxHashSet<&'a str>,
    errors: Vec<Diagnostic>,
}

impl<'a, 'd> Checker<'a, 'd> {
    fn new(declarations: &'d Declarations<'a>) -> Self {
        Self {
            declarations,
            scope: Scope::default(),
            in_formula: false,
            result_names: &[],
            results: Vec::new(),
            frames: Vec::new(),
            assignments: Vec::new(),
            specs_called: Vec::new(),
            holes: Holes::default(),
            postponed: Vec::new(),
            noted: Vec::new(),
            findings: Findings::default(),
            unknown_names: FxHashSet::default(),
            errors: Vec::new(),
        }
    }

    /// Returns the item's name.
    fn item(&mut self, item: &'a Item) -> &'a str {
        match item {
            Item::Function(function) => {
                self.function(function);
                &function.name.text
            }
            Item::Spec(spec) => {
                self.parameters(&spec.params);
                if let Some(body) = &spec.body {
                    self.term(body, declare::written_type(&spec.result).ok().into());
                }
                &spec.name.text
            }
            Item::Axiom { name, formula } => {
                self.formula(formula);
                &name.text
            }
            Item::UseInfinity => "",
        }
    }

    fn function(&mut self, function: &'a ast::Function) {
        let ast::Signature { params, results, clauses, .. } = &function.signature;
        self.result_names = results;
        self.parameters(params);
        let with_results = self.scope.mark();
        let of_kind = |kind| clauses.iter().filter(move |clause| clause.kind == kind);
        of_kind(ClauseKind::Requires).for_each(|clause| self.formula(&clause.formula));
        self.results = self.parameters(results);
        of_kind(ClauseKind::Ensures).for_each(|clause| self.formula(&clause.formula));
        self.scope.unwind(with_results);

        match &function.body {
            Body::Block(block) => self.function_block(block),
            Body::Core(core) => self.core(core),
            Body::Host | Body::Lemma => {}
        }
    }

    /// Faults in the types themselves are reported with the declarations.
    fn parameters(&mut self, params: &'a [Param]) -> Vec<Ty> {
        let bind = |param: &'a Param| {
            let ty = declare::written_type(&param.ty).ok().into();
            self.bind(&param.name, ty, Kind::Parameter);
            ty
        };
        params.iter().map(bind).collect()
    }

    fn bind(&mut self, name: &'a Name, ty: Ty, kind: Kind) {
        self.noted.push((name.span, ty));
        self.scope.bind(name, Variable { ty, kind, span: name.span });
    }

    /// The type of a name that is bound to a value of the type `found`.
    fn annotated(&mut self, binder: &ast::Binder, found: Ty, value: Span) -> Ty {
        let Some(written) = &binder.ty else { return found };
        let wanted = self.written(written);
        self.agree(found, wanted, value);
        wanted
    }

    fn written(&mut self, ty: &ast::Type) -> Ty {
        declare::written_type(ty).map_err(|error| self.report(*error)).ok().into()
    }

    fn formula(&mut self, formula: &'a Expr) {
        self.term(formula, crate::signature::BOOL.into());
    }

    fn term(&mut self, term: &'a Expr, wanted: Ty) {
        self.in_formula = true;
        self.expect(term, wanted);
        self.in_formula = false;
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < limits::ERRORS {
            self.errors.push(error);
        }
    }

    fn misuse(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        self.report(Diagnostic::new(Code::Type, span, message).hint(hint));
    }
}

/// `1 value`, `2 values`
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
