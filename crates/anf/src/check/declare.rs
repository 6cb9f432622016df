//! What the items of a file declare, which every body can then rely on.

use std::cell::Cell;

use diagnostics::{Code, Diagnostic, Span, did_you_mean};
use logic::{OrderedSet, Sort, SpecId};
use parser::anf::ast::{self, Body, Item, Name, Param};
use parser::limits;
use rustc_hash::FxHashMap;

use super::classes::Members;
use super::names::{defined_twice, repeats};
use super::types::arrays_of;
use crate::signature::{BAG, BOOL, INT, RES, STR, builtin_called};
use crate::{Class, ClassId, Emits, Field, FunctionId, Member, Regex, Type, cycles};

#[derive(Default)]
pub struct Declarations<'a> {
    callables: FxHashMap<&'a str, Callable>,
    /// By [`FunctionId`].
    pub routines: Vec<Routine<'a>>,
    pub(super) class_names: FxHashMap<&'a str, ClassId>,
    pub classes: Vec<Class>,
    /// By [`ClassId`].
    pub(super) members: Vec<Members<'a>>,
    pub fields: Vec<Field>,
    pub effects: OrderedSet<&'a str>,
    pub protocols: OrderedSet<Regex>,
    pub infinity: bool,
    /// How often [`Self::suggest`] has searched.
    suggestions: Cell<usize>,
}

/// A type is `None` where it was reported as faulty. `this` is not among the parameters.
#[derive(Clone)]
pub struct Callable {
    pub target: Target,
    pub span: Span,
    pub params: Vec<Option<Type>>,
    pub results: Vec<Option<Type>>,
}

#[derive(Clone, Copy)]
pub enum Target {
    Function(FunctionId),
    Spec(SpecId),
    Lemma,
}

/// What becomes one [`crate::Function`].
pub struct Routine<'a> {
    pub name: String,
    pub function: &'a ast::Function,
    /// The function's own, or its `finally`.
    pub body: &'a Body,
    pub callable: Callable,
    pub member: Option<Member>,
    pub emits: Vec<Emits>,
    /// The methods that override it directly.
    pub overriders: Vec<FunctionId>,
}

/// The types that have a name and are no class.
const NAMED_TYPES: [(&str, Type); 7] = [
    ("unit", Type::Data(Sort::Unit)),
    ("bool", BOOL),
    ("int", INT),
    ("str", STR),
    ("res", RES),
    ("mgr", Type::Manager),
    ("ptr", Type::Pointer),
];

impl<'a> Declarations<'a> {
    pub fn of(file: &'a ast::File, errors: &mut Vec<Diagnostic>) -> Self {
        let mut all = Self::default();
        all.declare_classes(file, errors);
        let (mut classes, mut specs, mut axioms) = (0, 0, Vec::new());
        for item in &file.items {
            match item {
                Item::Function(function) => {
                    let id = all.routine(function.name.text.to_string(), function, None, errors);
                    all.declare(&function.name, all.routines[id.0].callable.clone(), errors);
                }
                Item::Class(class) => {
                    all.declare_members(ClassId(classes), class, errors);
                    classes += 1;
                }
                Item::Spec(spec) => {
                    all.declare_spec(SpecId(specs), spec, errors);
                    specs += 1;
                }
                Item::Axiom { name, .. } => axioms.push(name),
                Item::UseInfinity => all.infinity = true,
            }
            errors.truncate(limits::ERRORS);
        }
        all.link_overrides(errors);
        errors.extend(repeats(axioms));
        all
    }

    pub fn get(&self, name: &str) -> Option<&Callable> {
        self.callables.get(name)
    }

    /// A hint at the nearest name, as long as errors are still worth one.
    pub(super) fn suggest<'k>(
        &self,
        name: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Option<String> {
        self.suggestions.update(|count| count + 1);
        (self.suggestions.get() <= 2 * limits::ERRORS).then(|| did_you_mean(name, known))?
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.callables.keys().copied()
    }

    /// Adds a function, a lemma, or what `member` says.
    pub(super) fn routine(
        &mut self,
        name: String,
        function: &'a ast::Function,
        mut member: Option<Member>,
        errors: &mut Vec<Diagnostic>,
    ) -> FunctionId {
        let ast::Function { signature, body, .. } = function;
        let id = FunctionId(self.routines.len());
        let mut faults =
            repeats(signature.params.iter().chain(&signature.results).map(|p| &p.name));
        let count = signature.params.len() + signature.results.len();
        let fits =
            limits::PARAMETERS.check(count, function.name.span).map_err(|it| faults.push(*it));
        let no_managers = match (body, member.map(|member| member.role)) {
            (Body::Host, _) => Some("a host function"),
            (_, Some(crate::Role::Enter(_))) => Some("a scoped method"),
            _ => None,
        };
        let mut resolve = |Param { ty, .. }: &Param| {
            let resolved = match (self.written_type(ty), no_managers) {
                (Ok(Type::Manager), Some(owner)) => Err(no_manager(ty, owner)),
                (resolved, _) => resolved,
            };
            resolved.map_err(|fault| faults.push(*fault)).ok()
        };
        let callable = Callable {
            target: if matches!(body, Body::Lemma) { Target::Lemma } else { Target::Function(id) },
            span: function.name.span,
            params: signature.params.iter().map(&mut resolve).collect(),
            results: signature.results.iter().map(resolve).collect(),
        };
        let emits = fits.map(|()| self.usages(function, &callable, member.as_mut(), &mut faults));
        let emits = emits.unwrap_or_default();
        errors.extend(faults.into_iter().map(|fault| fault.in_item(&name)));
        let overriders = Vec::new();
        self.routines.push(Routine { name, function, body, callable, member, emits, overriders });
        id
    }

    fn declare_spec(&mut self, id: SpecId, spec: &'a ast::Spec, errors: &mut Vec<Diagnostic>) {
        let ast::Spec { name, params, result, .. } = spec;
        let mut faults = repeats(params.iter().map(|param| &param.name));
        let mut resolve =
            |ty| self.data_type(ty, "a `spec fn`").map_err(|it| faults.push(*it)).ok();
        let params = params.iter().map(|param| resolve(&param.ty)).collect();
        let (target, results) = (Target::Spec(id), vec![resolve(result)]);
        errors.extend(faults.into_iter().map(|fault| fault.in_item(name.text.as_str())));
        self.declare(name, Callable { target, span: name.span, params, results }, errors);
    }

    fn declare(&mut self, name: &'a Name, callable: Callable, errors: &mut Vec<Diagnostic>) {
        let text = name.text.as_str();
        if builtin_called(text).is_some() {
            let message = format!("`{text}` is the name of a built-in function");
            let error = Diagnostic::new(Code::Name, name.span, message);
            errors.push(error.hint("choose another").in_item(text));
        }
        match self.get(text) {
            Some(first) => errors.push(defined_twice(name, first.span).in_item(text)),
            None => _ = self.callables.insert(text, callable),
        }
    }

    pub fn written_type(&self, ty: &ast::Type) -> Result<Type, Box<Diagnostic>> {
        let name = ty.base.text.as_str();
        let class = self.class_names.get(name);
        let class = class.map(|&class| Type::Object { class, nullable: ty.nullable });
        let wrong = |message| Diagnostic::new(Code::Type, ty.span, message);
        let fault = match named_type(name).or(class) {
            None => {
                let named = NAMED_TYPES.map(|(name, _)| name);
                let known = named.into_iter().chain(self.class_names.keys().copied());
                let all =
                    "the types are unit, bool, int, str, res, res{}, mgr, ptr, T[] and classes";
                let error =
                    Diagnostic::new(Code::Name, ty.base.span, format!("unknown type `{name}`"));
                error.hint(self.suggest(name, known).unwrap_or(all.into()))
            }
            Some(base) if ty.nullable && base.class().is_none() => {
                wrong("only a class takes a `?`")
            }
            Some(_) if ty.dimensions > limits::DIMENSIONS.most => {
                limits::DIMENSIONS.exceeded(ty.span)
            }
            Some(RES) if ty.multiset => return Ok(arrays_of(BAG, ty.dimensions)),
            Some(_) if ty.multiset => {
                wrong("a multiset holds resources only").hint("write `res{}`")
            }
            Some(Type::Manager) if ty.dimensions > 0 => wrong("an array cannot hold managers"),
            Some(base) if ty.dimensions > 0 && base.is_reference() => {
                wrong("an array cannot hold objects or pointers")
            }
            Some(base) => return Ok(arrays_of(base, ty.dimensions)),
        };
        Err(fault.into())
    }

    /// A type in the signature of `owner`, which belongs to formulas.
    pub fn data_type(&self, ty: &ast::Type, owner: &str) -> Result<Type, Box<Diagnostic>> {
        match self.written_type(ty)? {
            Type::Manager => Err(no_manager(ty, owner)),
            data @ Type::Data(_) => Ok(data),
            _ => {
                let message = format!("{owner} cannot have an object or a `ptr`");
                Err(Diagnostic::new(Code::Type, ty.span, message).into())
            }
        }
    }
}

pub(super) fn named_type(name: &str) -> Option<Type> {
    NAMED_TYPES.into_iter().find_map(|(spelling, ty)| (spelling == name).then_some(ty))
}

pub(super) fn no_manager(ty: &ast::Type, owner: &str) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::Type, ty.span, format!("{owner} cannot have a `mgr`"));
    error.hint("what a manager holds is a `res{}`").into()
}

/// Every `spec fn` must unfold to a finite term of bounded depth. Each comes with those it calls.
pub fn check_unfolding(specs: &[(&ast::Spec, Vec<SpecId>)], errors: &mut Vec<Diagnostic>) {
    let callees = |at: usize| specs[at].1.iter().map(|id| id.0).filter(|&id| id < specs.len());
    let calls = (0..specs.len()).flat_map(|at| callees(at).map(move |callee| (at, callee)));
    let mut heights = vec![0; specs.len()];
    for cycle in cycles(specs.len(), calls) {
        let first = cycle[0];
        let ast::Spec { name, body, .. } = specs[first].0;
        let below = callees(first).map(|callee| heights[callee]).max();
        let height = below.unwrap_or(0) + body.as_ref().map_or(0, |body| body.height);
        if cycle.len() > 1 || callees(first).any(|callee| callee == first) {
            let message = format!("`spec fn {}` is defined in terms of itself", name.text);
            let hint = "declare it without a body, and say what holds of it in an `axiom`";
            errors.push(
                Diagnostic::new(Code::Type, name.span, message)
                    .hint(hint)
                    .in_item(name.text.as_str()),
            );
        } else if height > limits::UNFOLDED_DEPTH.most {
            errors.push(limits::UNFOLDED_DEPTH.exceeded(name.span).in_item(name.text.as_str()));
        } else {
            heights[first] = height;
        }
    }
}
