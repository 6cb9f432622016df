//! The variables that provers make up. Their numbers lie far above those of any program.

use logic::{Sort, Term, Var};

#[derive(Clone, Copy)]
enum Family {
    AnyResource,
    Placeholder,
    Anonymous,
    Switch,
    Unknown,
}

fn made_up(family: Family, number: usize, sort: Sort) -> Var {
    Var { id: usize::MAX - (number * 8 + family as usize), sort }
}

/// The one resource at which all goals of a query are to be false.
pub fn any_resource() -> Term {
    made_up(Family::AnyResource, 0, Sort::Res).into()
}

/// Stands for the variable of a quantifier that lies inside `depth` others.
pub fn placeholder(depth: usize, sort: Sort) -> Var {
    made_up(Family::Placeholder, depth, sort)
}

/// A resource that the query does not name, for a model to put counts on.
pub fn anonymous(number: usize) -> Term {
    made_up(Family::Anonymous, number, Sort::Str).into()
}

/// A `bool` that turns a part of the query on.
pub fn switch(number: usize) -> Term {
    made_up(Family::Switch, number, Sort::Bool).into()
}

/// An integer of a side query.
pub fn unknown(number: usize) -> Term {
    made_up(Family::Unknown, number, Sort::Int).into()
}
