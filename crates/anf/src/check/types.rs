//! Types that may have a hole, for the elements of an empty array, and their unification.

use diagnostics::{Code, Diagnostic, Span};
use logic::Sort;
use parser::limits;

use super::Checker;
use crate::Type;
use crate::signature::{BAG, BOOL, INT, RES, STR};

/// `base`, inside `dimensions` arrays.
#[derive(Clone, Copy, PartialEq)]
pub struct Ty {
    base: Base,
    dimensions: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Base {
    /// Never an array.
    Known(Type),
    /// Stands for any type that an array can hold.
    Hole(usize),
    /// The type of something that was reported already. It agrees with every type.
    Faulty,
}

impl Ty {
    pub const FAULTY: Ty = Ty { base: Base::Faulty, dimensions: 0 };

    pub fn array(self) -> Self {
        self.nested(1)
    }

    fn nested(self, dimensions: usize) -> Self {
        Self { dimensions: self.dimensions + dimensions, ..self }
    }

    pub fn is_manager(self) -> bool {
        self == Type::Manager.into()
    }

    /// The type, if it is known and no array.
    pub fn known(self) -> Option<Type> {
        if let (Base::Known(ty), 0) = (self.base, self.dimensions) { Some(ty) } else { None }
    }

    pub fn reference(self) -> Option<Type> {
        self.known().filter(|ty| ty.is_reference())
    }

    /// The type of a variable that starts with this and gets other values later.
    pub fn widened(self) -> Self {
        if self == Type::Null.into() { Type::Pointer.into() } else { self }
    }
}

impl From<Type> for Ty {
    fn from(ty: Type) -> Self {
        match ty.sort().element() {
            Some(element) => Self::from(Type::Data(element)).array(),
            None => Self { base: Base::Known(ty), dimensions: 0 },
        }
    }
}

impl From<Option<Type>> for Ty {
    fn from(ty: Option<Type>) -> Self {
        ty.map_or(Self::FAULTY, Self::from)
    }
}

/// The two types that an overloaded form accepts.
#[derive(Clone, Copy)]
pub enum Overload {
    /// What can be added, subtracted and ordered.
    Ordered,
    Condition,
    /// What `bagof` counts.
    Names,
}

impl Overload {
    /// The first is chosen where nothing decides.
    fn members(self) -> [Ty; 2] {
        match self {
            Self::Ordered => [INT, BAG].map(Ty::from),
            Self::Condition => [INT, BOOL].map(Ty::from),
            Self::Names => [RES, STR].map(|element| Ty::from(element).array()),
        }
    }
}

/// What each hole has been filled with.
#[derive(Default)]
pub struct Holes(Vec<Option<Ty>>);

impl Holes {
    pub fn fresh(&mut self) -> Ty {
        self.0.push(None);
        Ty { base: Base::Hole(self.0.len() - 1), dimensions: 0 }
    }

    fn filling(&self, ty: Ty) -> Option<(usize, Ty)> {
        let Base::Hole(hole) = ty.base else { return None };
        Some((hole, self.0[hole]?))
    }

    fn resolve(&mut self, mut ty: Ty) -> Ty {
        while let Some((hole, mut inner)) = self.filling(ty) {
            // Halving the path keeps long chains of holes cheap.
            if let Some((_, further)) = self.filling(inner) {
                inner = further.nested(inner.dimensions);
                self.0[hole] = Some(inner);
            }
            ty = inner.nested(ty.dimensions);
        }
        ty
    }

    fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        a == b || self.fill(a, b) || self.fill(b, a) || [a.base, b.base].contains(&Base::Faulty)
    }

    fn fill(&mut self, open: Ty, with: Ty) -> bool {
        let Base::Hole(hole) = open.base else { return false };
        let dimensions = match with.dimensions.checked_sub(open.dimensions) {
            _ if with.base == Base::Faulty => 0,
            Some(dimensions)
                if with.base != open.base && !with.is_manager() && with.reference().is_none() =>
            {
                dimensions
            }
            _ => return false,
        };
        self.0[hole] = Some(Ty { base: with.base, dimensions });
        true
    }
}

impl Checker<'_, '_> {
    pub(super) fn show(&self, ty: Ty) -> String {
        let brackets = "[]".repeat(ty.dimensions.min(limits::DIMENSIONS.most));
        match (ty.base, ty.dimensions) {
            (Base::Known(ty), _) => {
                format!("`{}{brackets}`", ty.spelling(&self.declarations.classes))
            }
            (_, 0) => "a value that is no manager, object or pointer".into(),
            (_, 1) => "an array".into(),
            _ => format!("`_{brackets}`"),
        }
    }

    /// The final type as it is written, unless it is faulty. It comes after [`Self::settle`].
    pub(super) fn settled_spelling(&mut self, ty: Ty) -> Option<String> {
        let Ty { base, dimensions } = self.holes.resolve(ty);
        let base = match base {
            Base::Known(base) => base,
            Base::Hole(_) => INT,
            Base::Faulty => return None,
        };
        let brackets = "[]".repeat(dimensions.min(limits::DIMENSIONS.most));
        Some(base.spelling(&self.declarations.classes) + &brackets)
    }

    fn is_subtype(&self, found: Ty, wanted: Ty) -> bool {
        use Type::{Null, Object, Pointer};
        match found.known().zip(wanted.known()) {
            Some((Null, Pointer | Object { nullable: true, .. })) => true,
            Some((Object { class, nullable }, Object { class: base, nullable: allowed })) => {
                (allowed || !nullable) && class.is_a(base, &self.declarations.classes)
            }
            _ => false,
        }
    }

    /// Reports at `span` unless `found` is a subtype of `wanted`, or can be made the same.
    pub(super) fn agree(&mut self, found: Ty, wanted: Ty, span: Span) -> bool {
        let agrees = self.is_subtype(found, wanted) || self.holes.unify(found, wanted);
        if !agrees {
            let wanted = self.holes.resolve(wanted);
            self.mismatch(found, &[wanted], span);
        }
        agrees
    }

    /// Returns `found`, or the faulty type if that is not one that `overload` accepts.
    pub(super) fn belongs(&mut self, found: Ty, overload: Overload, span: Span) -> Ty {
        let found = self.holes.resolve(found);
        let members = overload.members();
        match found.base {
            Base::Faulty => {}
            Base::Hole(_) if found.dimensions <= members[0].dimensions => {
                self.postponed.push((found, overload, span));
            }
            _ if members.contains(&found) => {}
            _ => {
                self.mismatch(found, &members, span);
                return Ty::FAULTY;
            }
        }
        found
    }

    fn mismatch(&mut self, found: Ty, wanted: &[Ty], span: Span) {
        let found = self.holes.resolve(found);
        let names: Vec<_> = wanted.iter().map(|&ty| self.show(ty)).collect();
        let message = format!("expected {}, found {}", names.join(" or "), self.show(found));
        let mut error = Diagnostic::new(Code::Type, span, message);
        error.hint = hint(found, wanted).map(String::from);
        self.report(error);
    }

    /// Fills the holes that nothing has decided, and records the final types.
    pub(super) fn settle(&mut self) {
        for (ty, overload, span) in std::mem::take(&mut self.postponed) {
            self.holes.unify(ty, overload.members()[0]);
            self.belongs(ty, overload, span);
        }
        self.facts.types.reserve(self.noted.len());
        for (span, ty) in std::mem::take(&mut self.noted) {
            let Ty { base, dimensions } = self.holes.resolve(ty);
            if dimensions > limits::DIMENSIONS.most {
                return self.report(limits::DIMENSIONS.exceeded(span));
            }
            let base = if let Base::Known(base) = base { base } else { INT };
            self.facts.types.insert(span, arrays_of(base, dimensions));
        }
    }
}

fn hint(found: Ty, wanted: &[Ty]) -> Option<&'static str> {
    let wants = |ty: Type| wanted.contains(&ty.into());
    Some(match found {
        _ if found.is_manager() => {
            "code cannot look inside a manager, compare it or put it in an array; formulas can look"
        }
        _ if found.known().is_some_and(|ty| ty != ty.non_null() && wants(ty.non_null())) => {
            "bind it with `let`, and test that name: `if x != null { … }`"
        }
        _ if found.known().and_then(Type::class).is_some() && wants(Type::Pointer) => {
            "an object is no `ptr`; a variable that starts as a null object is `var x: C? = null;`"
        }
        _ if found == BAG.into() && wants(Type::Manager) => {
            "a manager comes from `init()`, and gets its resources from `enable`"
        }
        _ if found == STR.into() && wants(RES) => "`fromstr(s)` is the resource named `s`",
        _ if found == STR.into() && wants(INT) && wants(BAG) => {
            "strings are joined with `++`, and have no order"
        }
        _ if found == RES.into() && wants(BAG) => "`{c: 1}` is the multiset of one `c`",
        _ if found == INT.into() && wants(BOOL) => "compare it, as in `n != 0`",
        _ => return None,
    })
}

pub fn arrays_of(base: Type, dimensions: usize) -> Type {
    (0..dimensions).fold(base, |element, _| Type::Data(Sort::array_of(element.sort())))
}
