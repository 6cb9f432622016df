//! What the items of a file declare, which every body can then rely on.

use diagnostics::{Code, Diagnostic, Span};
use logic::{Sort, SpecId};
use parser::anf::Planned;
use parser::anf::ast::{self, Body, Item, Name, Param};
use parser::limits;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::names::{defined_twice, did_you_mean, repeats};
use super::types::{arrays_of, too_many_dimensions};
use crate::signature::{BAG, BOOL, INT, RES, STR, builtin_called};
use crate::{FunctionId, Type};

/// The built-ins of heap cells, whose names are set aside.
pub const CELL_BUILTINS: [&str; 5] = ["malloc", "free", "load", "store", "nullptr"];

#[derive(Default)]
pub struct Declarations<'a> {
    callables: FxHashMap<&'a str, Callable>,
    pub infinity: bool,
}

/// A type is `None` where it was reported as faulty.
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

impl<'a> Declarations<'a> {
    pub fn of(file: &'a ast::File, errors: &mut Vec<Diagnostic>) -> Self {
        let mut all = Self::default();
        let (mut functions, mut specs, mut axioms) = (0, 0, Vec::new());
        for item in &file.items {
            match item {
                Item::Function(ast::Function { name, signature, body, .. }) => {
                    let target = match body {
                        Body::Lemma => Target::Lemma,
                        _ => Target::Function(FunctionId(functions)),
                    };
                    functions += 1;
                    let head = Head {
                        name,
                        params: &signature.params,
                        result_names: &signature.results,
                        results: signature.results.iter().map(|result| &result.ty).collect(),
                        no_managers: matches!(body, Body::Host).then_some("a host function"),
                    };
                    all.declare(head, target, errors);
                }
                Item::Spec(ast::Spec { name, params, result, .. }) => {
                    let (results, no_managers) = (vec![result], Some("a `spec fn`"));
                    let head = Head { name, params, result_names: &[], results, no_managers };
                    all.declare(head, Target::Spec(SpecId(specs)), errors);
                    specs += 1;
                }
                Item::Axiom { name, .. } => axioms.push(name),
                Item::UseInfinity => all.infinity = true,
            }
        }
        errors.extend(repeats(axioms));
        all
    }

    pub fn get(&self, name: &str) -> Option<&Callable> {
        self.callables.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.callables.keys().copied()
    }

    fn declare(&mut self, head: Head<'a>, target: Target, errors: &mut Vec<Diagnostic>) {
        let Head { name, params, result_names, results, no_managers } = head;
        let mut faults = repeats(params.iter().chain(result_names).map(|param| &param.name));
        let mut resolve = |ty| {
            let resolved =
                no_managers.map_or_else(|| written_type(ty), |owner| data_type(ty, owner));
            resolved.map_err(|fault| faults.push(*fault)).ok()
        };
        let params = params.iter().map(|param| resolve(&param.ty)).collect();
        let results = results.into_iter().map(resolve).collect();

        let text = name.text.as_str();
        if builtin_called(text).is_some() || CELL_BUILTINS.contains(&text) {
            let message = format!("`{text}` is the name of a built-in function");
            faults.push(Diagnostic::new(Code::Name, name.span, message).hint("choose another"));
        }
        match self.get(text) {
            Some(first) => faults.push(defined_twice(name, first.span)),
            None => {
                _ = self
                    .callables
                    .insert(text, Callable { target, span: name.span, params, results })
            }
        }
        errors.extend(faults.into_iter().map(|fault| fault.in_item(text)));
    }
}

/// The part of a function, lemma or `spec fn` that callers see.
struct Head<'a> {
    name: &'a Name,
    params: &'a [Param],
    result_names: &'a [Param],
    results: Vec<&'a ast::Type>,
    /// What kind of item it is, if that kind takes and gives no managers.
    no_managers: Option<&'static str>,
}

pub fn written_type(ty: &ast::Type) -> Result<Type, Box<Diagnostic>> {
    let named = [Type::Data(Sort::Unit), BOOL, INT, STR, RES, Type::Manager];
    let names = named.map(|ty| ty.to_string());
    let name = ty.base.text.as_str();
    let wrong = |message| Diagnostic::new(Code::Type, ty.span, message);
    let fault = match names.iter().position(|known| known == name).map(|at| named[at]) {
        None if name == "ptr" => Planned::HeapCells.error(ty.span),
        None => {
            let hint = did_you_mean(name, names.iter().map(String::as_str))
                .unwrap_or("the types are unit, bool, int, str, res, res{}, mgr and T[]".into());
            Diagnostic::new(Code::Name, ty.base.span, format!("unknown type `{name}`")).hint(hint)
        }
        Some(_) if ty.dimensions > limits::DIMENSIONS => too_many_dimensions(ty.span),
        Some(RES) if ty.multiset => return Ok(arrays_of(BAG, ty.dimensions)),
        Some(_) if ty.multiset => wrong("a multiset holds resources only").hint("write `res{}`"),
        Some(Type::Manager) if ty.dimensions > 0 => wrong("an array cannot hold managers"),
        Some(base) => return Ok(arrays_of(base, ty.dimensions)),
    };
    Err(fault.into())
}

/// A type in the signature of `owner`, which cannot have a manager.
pub fn data_type(ty: &ast::Type, owner: &str) -> Result<Type, Box<Diagnostic>> {
    match written_type(ty)? {
        Type::Manager => {
            let error =
                Diagnostic::new(Code::Type, ty.span, format!("{owner} cannot have a `mgr`"));
            Err(error.hint("what a manager holds is a `res{}`").into())
        }
        data => Ok(data),
    }
}

/// Every `spec fn` must unfold to a finite term of bounded depth. Each comes with those it calls.
pub fn check_unfolding(specs: &[(&ast::Spec, Vec<SpecId>)], errors: &mut Vec<Diagnostic>) {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = specs.iter().map(|_| graph.add_node(())).collect();
    for (&caller, (_, callees)) in nodes.iter().zip(specs) {
        graph.extend_with_edges(callees.iter().filter_map(|id| Some((caller, *nodes.get(id.0)?))));
    }
    let mut heights = vec![0; specs.len()];
    for cycle in kosaraju_scc(&graph) {
        let Some(&first) = cycle.iter().min() else { continue };
        let ast::Spec { name, body, .. } = specs[first.index()].0;
        let below = graph.neighbors(first).map(|callee| heights[callee.index()]).max();
        let height = below.unwrap_or(0) + body.as_ref().map_or(0, |body| body.height);
        if cycle.len() > 1 || graph.contains_edge(first, first) {
            let message = format!("`spec fn {}` is defined in terms of itself", name.text);
            let hint = "declare it without a body, and say what holds of it in an `axiom`";
            errors.push(
                Diagnostic::new(Code::Type, name.span, message).hint(hint).in_item(&name.text),
            );
        } else if height > limits::DEPTH {
            let what = "levels of nesting once this `spec fn` is unfolded";
            errors.push(limits::exceeded(name.span, limits::DEPTH, what).in_item(&name.text));
        } else {
            heights[first.index()] = height;
        }
    }
}
