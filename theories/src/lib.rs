//! The named axioms of multisets, arrays, strings and products.
//!
//! The `.ax` files beside this crate's manifest are the axioms themselves; `docs/theories.md`
//! explains their notation. In them a resource is the string that it is `fromstr` of.

mod read;
mod scan;

use std::sync::OnceLock;

use logic::{Sort, Term};

const FILES: [&str; 6] = [
    include_str!("../multisets.ax"),
    include_str!("../sizes.ax"),
    include_str!("../arrays.ax"),
    include_str!("../bagof.ax"),
    include_str!("../strings.ax"),
    include_str!("../products.ax"),
];

/// Stands for `T`, any one sort, in the parameters of an axiom.
pub const ANY: Sort = Sort::Unit;

/// A formula that holds for all values of its parameters, which are the variables `0..`.
#[derive(Debug)]
pub struct Axiom {
    pub name: &'static str,
    pub params: Vec<Sort>,
    pub formula: Term,
    /// When an instance is worth having. These never bear on soundness.
    pub triggers: Vec<Trigger>,
    used: Vec<usize>,
}

#[derive(Debug)]
pub struct Trigger {
    /// The first stage of effort at which it fires.
    pub stage: u32,
    /// How much older the terms of an instance count as than those that set it off.
    pub cost: u32,
    pub premises: Vec<Premise>,
    pub filters: Vec<Filter>,
    /// Parameters that are computed from the others.
    pub bindings: Vec<(usize, Term)>,
}

/// Asks for a term of the query that plays `role` and has the shape of `pattern`.
#[derive(Debug)]
pub struct Premise {
    pub role: Role,
    pub pattern: Term,
    /// Only a term that the query itself has, or that follows from it at little cost.
    pub given: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Term,
    /// An atom whose truth the query may rely on.
    Holds,
    /// An atom whose falsehood the query may rely on.
    Fails,
    /// A resource at which multisets are looked at.
    Point,
    /// A set of points outside which multisets are measured.
    Region,
    Array,
    Literal,
    Number,
}

/// A test on the terms that parameters were matched with.
#[derive(Clone, Copy, Debug)]
pub enum Filter {
    /// The array is neither a slice nor a write; the multiset's size is no sum of known parts.
    Plain(usize),
    /// The first came up before the second: for axioms that are symmetric in the two.
    Ordered(usize, usize),
}

/// All axioms. Without `infinity` they are read with `x == inf` as false.
pub fn axioms(infinity: bool) -> &'static [Axiom] {
    static READ: [OnceLock<Vec<Axiom>>; 2] = [OnceLock::new(), OnceLock::new()];
    READ[usize::from(infinity)].get_or_init(|| {
        let read =
            |text| read::axioms(text, infinity).expect("the built-in axioms are well formed");
        FILES.into_iter().flat_map(read).collect()
    })
}

pub fn named(name: &str, infinity: bool) -> Option<&'static Axiom> {
    axioms(infinity).iter().find(|axiom| axiom.name == name)
}

impl Axiom {
    /// The formula at `args`, which must fit the parameters.
    pub fn instance(&self, args: &[Term]) -> Term {
        self.formula.substitute(|param| args.get(param.id).copied())
    }

    /// Whether the formula mentions a parameter, and not only a trigger.
    pub fn uses(&self, param: usize) -> bool {
        self.used.contains(&param)
    }

    /// Whether `args` are closed and have the sorts of the parameters, with one sort for `T`.
    pub fn accepts(&self, args: &[Term]) -> bool {
        let mut any = None;
        let mut fit = |(&param, arg): (&Sort, &Term)| {
            arg.is_closed() && sort_fits(param, arg.sort(), &mut any)
        };
        args.len() == self.params.len() && self.params.iter().zip(args).all(&mut fit)
    }
}

/// Whether `actual` is an instance of `param`, given what `T` stands for so far.
pub fn sort_fits(param: Sort, actual: Sort, any: &mut Option<Sort>) -> bool {
    match (param, actual) {
        (ANY, _) => *any.get_or_insert(actual) == actual,
        (Sort::Array(param), Sort::Array(actual)) => sort_fits(*param, *actual, any),
        _ => param == actual,
    }
}
