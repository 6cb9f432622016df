//! Pure facts, and formulas that describe heaps.

use diagnostics::Span;
use num_traits::{Signed, Zero};

use super::{Term, Terms, Var};

/// A statement about values, and not about the heap. Programs write only the first three kinds
/// and their negations.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Fact {
    Equal(Term, Term),
    AtMost(Term, Term),
    Subset(Term, Term),
    Not(Box<Fact>),
    All(Vec<Fact>),
    Any(Vec<Fact>),
}

/// A position in [`super::Program::symbols`].
pub type SymbolId = usize;

/// A struct or a predicate with its arguments. Those of a struct are its address, then its fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub symbol: SymbolId,
    pub is_cell: bool,
    pub args: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Pure(Fact),
    Spatial(Atom),
}

/// Literals in the order in which they are written and matched.
pub type Formula = Vec<(Literal, Span)>;

/// A formula for which order does not matter: facts, and atoms that divide a heap among them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heaplet {
    pub pure: Vec<Fact>,
    pub atoms: Vec<Atom>,
}

impl Fact {
    pub const FALSE: Self = Self::Any(Vec::new());

    /// The same fact whichever way round the terms are given.
    pub fn equal(a: &Term, b: &Term) -> Self {
        Self::Equal(a.max(b).clone(), a.min(b).clone())
    }

    /// That the two atoms have the same arguments.
    pub fn pairwise(a: &Atom, b: &Atom) -> impl Iterator<Item = Self> {
        a.args.iter().zip(&b.args).map(|(a, b)| Self::equal(a, b))
    }

    /// Whether it holds, where its form alone settles that.
    pub fn truth(&self) -> Option<bool> {
        let settle = |parts: &[Fact], decisive: bool| {
            let truths: Vec<_> = parts.iter().map(Fact::truth).collect();
            let all_known = truths.iter().all(Option::is_some).then_some(!decisive);
            truths.contains(&Some(decisive)).then_some(decisive).or(all_known)
        };
        match self {
            Self::Equal(a, b) => a.excess_over(b).map(|excess| excess.is_zero()),
            Self::AtMost(a, b) => a.excess_over(b).map(|excess| !excess.is_positive()),
            Self::Subset(a, b) => (Term::union([a.clone(), b.clone()]) == *b).then_some(true),
            Self::Not(fact) => fact.truth().map(|truth| !truth),
            Self::All(parts) => settle(parts, false),
            Self::Any(parts) => settle(parts, true),
        }
    }

    /// The two sides of a comparison or of its negation.
    pub fn sides(&self) -> Option<(&Term, &Term)> {
        match self {
            Self::Equal(a, b) | Self::AtMost(a, b) | Self::Subset(a, b) => Some((a, b)),
            Self::Not(fact) => fact.sides(),
            Self::All(_) | Self::Any(_) => None,
        }
    }

    /// For an equation, a variable that `allowed` accepts and the value that it must have.
    pub fn solved(&self, allowed: impl Fn(Var) -> bool) -> Option<(Var, Term)> {
        let Self::Equal(a, b) = self else { return None };
        let mut vars = self.vars().into_iter().filter(|&var| allowed(var));
        vars.find_map(|var| Some((var, a.solve_for(b, var)?)))
    }
}

impl std::ops::Not for Fact {
    type Output = Fact;

    fn not(self) -> Fact {
        match self {
            Self::Not(fact) => *fact,
            fact => Self::Not(Box::new(fact)),
        }
    }
}

impl Atom {
    /// The address of a cell.
    pub fn address(&self) -> Option<&Term> {
        self.args.first().filter(|_| self.is_cell)
    }
}

impl Heaplet {
    pub fn of(formula: &[(Literal, Span)]) -> Self {
        let mut heaplet = Self::default();
        for (literal, _) in formula {
            match literal {
                Literal::Pure(fact) => heaplet.pure.push(fact.clone()),
                Literal::Spatial(atom) => heaplet.atoms.push(atom.clone()),
            }
        }
        heaplet
    }

    pub fn extend(&mut self, other: Heaplet) {
        self.pure.extend(other.pure);
        self.atoms.extend(other.atoms);
    }

    pub fn addresses(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().filter_map(Atom::address)
    }

    /// The predicates among the atoms, with their positions.
    pub fn calls(&self) -> impl Iterator<Item = (usize, &Atom)> {
        self.atoms.iter().enumerate().filter(|(_, atom)| !atom.is_cell)
    }
}

impl From<Atom> for Heaplet {
    fn from(atom: Atom) -> Self {
        vec![atom].into()
    }
}

impl From<Vec<Atom>> for Heaplet {
    fn from(atoms: Vec<Atom>) -> Self {
        Self { pure: Vec::new(), atoms }
    }
}

impl From<Vec<Fact>> for Heaplet {
    fn from(pure: Vec<Fact>) -> Self {
        Self { pure, atoms: Vec::new() }
    }
}

impl Terms for Fact {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        match self {
            Self::Equal(a, b) => Self::equal(&a.substitute(value_of), &b.substitute(value_of)),
            Self::AtMost(a, b) => Self::AtMost(a.substitute(value_of), b.substitute(value_of)),
            Self::Subset(a, b) => Self::Subset(a.substitute(value_of), b.substitute(value_of)),
            Self::Not(fact) => !fact.substitute(value_of),
            Self::All(parts) => Self::All(parts.substitute(value_of)),
            Self::Any(parts) => Self::Any(parts.substitute(value_of)),
        }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        match self {
            Self::Equal(a, b) | Self::AtMost(a, b) | Self::Subset(a, b) => {
                a.visit(found);
                b.visit(found);
            }
            Self::Not(fact) => fact.visit(found),
            Self::All(parts) | Self::Any(parts) => parts.visit(found),
        }
    }
}

impl Terms for Atom {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        Self { args: self.args.substitute(value_of), ..*self }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        self.args.visit(found);
    }
}

impl Terms for Literal {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        match self {
            Self::Pure(fact) => Self::Pure(fact.substitute(value_of)),
            Self::Spatial(atom) => Self::Spatial(atom.substitute(value_of)),
        }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        match self {
            Self::Pure(fact) => fact.visit(found),
            Self::Spatial(atom) => atom.visit(found),
        }
    }
}

impl Terms for Heaplet {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        Self { atoms: self.atoms.substitute(value_of), pure: self.pure.substitute(value_of) }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        self.atoms.visit(found);
        self.pure.visit(found);
    }
}
