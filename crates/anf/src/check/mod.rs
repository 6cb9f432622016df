//! Checks names and types, and works out what lowering needs to know ahead.

mod block;
mod call;
mod classes;
mod core;
mod declare;
mod expr;
mod index;
mod names;
mod objects;
mod size;
mod types;
mod usages;

use diagnostics::{Code, Diagnostic, Span};
use logic::{OrderedSet, SpecId};
use parser::anf::ast::{self, Body, ClauseKind, Expr, Item, Name, Param};
use parser::limits;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::declare::{Declarations, Routine, Target};
pub use self::index::{Index, Meaning, index};
use self::types::{Holes, Overload, Ty};
use crate::class::item_name;
use crate::scope::Scope;
use crate::signature::{BOOL, INT};
use crate::{ClassId, FunctionId, Type};

/// What is checked and lowered by itself.
#[derive(Clone, Copy)]
pub enum Unit<'a> {
    Routine(FunctionId),
    Spec(&'a ast::Spec),
    Axiom(&'a Name, &'a Expr),
}

/// What is known of a well-typed item beyond its syntax.
#[derive(Default)]
pub struct Facts<'a> {
    /// The types of parameters, results and the names that core form binds, by the place of the
    /// name; and of array literals and `null()`, by the place of the expression.
    pub types: FxHashMap<Span, Type>,
    /// The outer variables that each `if` and loop assigns, by the place of its head.
    pub assigned: FxHashMap<Span, Vec<&'a str>>,
    /// The `var`s that are assigned anywhere, by the place of the name that declares them.
    pub reassigned: FxHashSet<Span>,
    /// The places where a `C?` is used as a `C`.
    pub narrowed: FxHashSet<Span>,
}

/// Hands each well-typed item to `accept` at once, while it is still in the processor's cache.
pub fn items<'a>(
    file: &'a ast::File,
    declarations: &Declarations<'a>,
    errors: &mut Vec<Diagnostic>,
    mut accept: impl FnMut(Unit<'a>, &Facts<'a>),
) {
    let declared_well = errors.is_empty();
    let (mut specs, mut size) = (Vec::new(), 0);
    let routines = (0..declarations.routines.len()).map(|id| Unit::Routine(FunctionId(id)));
    let others = file.items.iter().filter_map(|item| match item {
        Item::Spec(spec) => Some(Unit::Spec(spec)),
        Item::Axiom { name, formula } => Some(Unit::Axiom(name, formula)),
        Item::Function(_) | Item::Class(_) | Item::UseInfinity => None,
    });
    for item in routines.chain(others) {
        if errors.len() >= limits::ERRORS || size > limits::CORE_SIZE.most {
            break;
        }
        let mut checker = Checker { size, ..Checker::new(declarations) };
        let name = checker.item(item);
        checker.settle();
        size = checker.size;
        if let Unit::Spec(spec) = item {
            specs.push((spec, checker.specs_called));
        }
        if checker.errors.is_empty() && declared_well {
            accept(item, &checker.facts);
        }
        errors.extend(checker.errors.into_iter().map(|error| error.in_item(name)));
    }
    declare::check_unfolding(&specs, errors);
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
    /// The class that the item belongs to.
    class: Option<ClassId>,
    in_formula: bool,
    /// Whether a formula here may speak of `live`.
    has_live: bool,
    /// The positions in `scope` of the variables that are known not to be null.
    narrowed: OrderedSet<usize>,
    /// The scopes and `const` blocks that core form has started and not ended.
    regions: Vec<core::Region<'a>>,
    result_names: &'a [Param],
    results: Vec<Ty>,
    /// The joins and loops around this place in core form.
    frames: Vec<core::Frame>,
    /// The positions in `scope` of the variables assigned so far.
    assignments: Vec<usize>,
    specs_called: Vec<SpecId>,
    /// That of the program's core form so far.
    size: usize,
    /// What it takes to end the scopes and `const` blocks around this place.
    endings: usize,

    holes: Holes,
    /// Checks that wait for a hole to be filled.
    postponed: Vec<(Ty, Overload, Span)>,
    /// What goes into `facts` once the holes are filled.
    noted: Vec<(Span, Ty)>,
    facts: Facts<'a>,
    /// What the names mean, if an editor has asked.
    notes: Option<Vec<(Span, index::Note)>>,

    /// Each is reported once.
    unknown_names: FxHashSet<&'a str>,
    errors: Vec<Diagnostic>,
}

impl<'a, 'd> Checker<'a, 'd> {
    fn new(declarations: &'d Declarations<'a>) -> Self {
        Self {
            declarations,
            scope: Scope::default(),
            class: None,
            in_formula: false,
            has_live: false,
            narrowed: OrderedSet::default(),
            regions: Vec::new(),
            result_names: &[],
            results: Vec::new(),
            frames: Vec::new(),
            assignments: Vec::new(),
            specs_called: Vec::new(),
            size: 0,
            endings: 0,
            holes: Holes::default(),
            postponed: Vec::new(),
            noted: Vec::new(),
            facts: Facts::default(),
            notes: None,
            unknown_names: FxHashSet::default(),
            errors: Vec::new(),
        }
    }

    /// Returns the item's name.
    fn item(&mut self, item: Unit<'a>) -> &'d str {
        match item {
            Unit::Routine(id) => {
                let routine = &self.declarations.routines[id.0];
                self.routine(routine);
                item_name(&routine.name, routine.member)
            }
            Unit::Spec(spec) => {
                self.parameters(&spec.params);
                if let Some(body) = &spec.body {
                    self.term(body, self.declarations.written_type(&spec.result).ok().into());
                }
                &spec.name.text
            }
            Unit::Axiom(name, formula) => {
                self.formula(formula);
                &name.text
            }
        }
    }

    fn routine(&mut self, Routine { function, body, member, .. }: &Routine<'a>) {
        let ast::Signature { params, results, clauses, .. } = &function.signature;
        self.result_names = results;
        self.class = member.map(|member| member.class);
        if let Some(class) = self.class {
            let (ty, span) = (class.ty().into(), function.name.span);
            self.scope.push("this", Variable { ty, kind: Kind::Parameter, span });
        }
        self.parameters(params);
        let with_results = self.scope.mark();
        let of_kind = |kind| clauses.iter().filter(move |clause| clause.kind == kind);
        of_kind(ClauseKind::Requires).for_each(|clause| self.formula(&clause.formula));
        let has_code = matches!(body, Body::Block(_) | Body::Core(_));
        for ast::Clause { formula: bound, .. } in of_kind(ClauseKind::Heap) {
            self.term(bound, INT.into());
            if !has_code {
                self.misuse(
                    bound.span,
                    "only code has a `heap` clause",
                    "the host allocates no cells",
                );
            }
        }
        self.has_live = has_code;
        self.results = self.parameters(results);
        of_kind(ClauseKind::Ensures).for_each(|clause| self.formula(&clause.formula));
        self.scope.unwind(with_results);

        match body {
            Body::Block(block) => self.function_block(block),
            Body::Core(core) => self.core(core),
            Body::Host | Body::Lemma => {}
        }
    }

    /// Faults in the types themselves are reported with the declarations.
    fn parameters(&mut self, params: &'a [Param]) -> Vec<Ty> {
        let bind = |param: &'a Param| {
            let ty = self.declarations.written_type(&param.ty).ok().into();
            self.bind(&param.name, ty, Kind::Parameter);
            ty
        };
        params.iter().map(bind).collect()
    }

    fn bind(&mut self, name: &'a Name, ty: Ty, kind: Kind) {
        self.noted.push((name.span, ty));
        self.note(name.span, index::Note::Variable(name.span, kind, ty));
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
        self.note_type(&ty.base);
        self.declarations.written_type(ty).map_err(|error| self.report(*error)).ok().into()
    }

    fn formula(&mut self, formula: &'a Expr) {
        self.term(formula, BOOL.into());
    }

    fn term(&mut self, term: &'a Expr, wanted: Ty) {
        self.in_formula = true;
        self.expect(term, wanted);
        self.in_formula = false;
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < limits::ERRORS && !self.is_too_large() {
            self.errors.push(error);
        }
    }

    fn misuse(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        self.report(Diagnostic::new(Code::Type, span, message).hint(hint));
    }
}
