//! Classes in the core language. Their code is ordinary [`Function`]s.
//!
//! `new C(v)` is [`Operation::New`], then a call of the nearest constructor, which starts with a
//! call of the next one up. `scope x.m(v) { e }` is a call of the `enter` of `m`,
//! [`Operation::Open`], `e`, [`Builtin::EndScope`](crate::Builtin::EndScope) and a call of the
//! `finally`; those last two also come before each `return` in `e`.

use diagnostics::Span;

use crate::{Effect, Function, FunctionId, Origin, Program, ProtocolId, Type};

/// A position in [`Program::classes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub usize);

/// A position in [`Program::fields`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FieldId(pub usize);

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    pub span: Span,
    pub base: Option<ClassId>,
    /// Those that it declares itself.
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub class: ClassId,
    pub private: bool,
    pub ty: Type,
}

/// What a function is to its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    pub class: ClassId,
    pub private: bool,
    pub role: Role,
    /// The inherited method that it stands in for.
    pub overrides: Option<FunctionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Method,
    /// A method each call of which has this effect on its receiver.
    Asserts(Effect),
    Constructor,
    /// The `enter` of a scoped method with this permit. The next function is its `finally`.
    Enter(ProtocolId),
    Finally,
}

/// What code does to an object, other than call its methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `() -> (object)`, with a fresh key and each field at its zero.
    New(ClassId),
    /// `(object) -> (value)`
    Get(FieldId),
    /// `(object, value) -> ()`
    Set(FieldId),
    /// `(object) -> ()`: starts the body of a scope with this permit.
    Open(ProtocolId),
}

/// `emits x: [R]`
#[derive(Clone, Copy, Debug)]
pub struct Emits {
    /// The position of `x` among the parameters.
    pub param: usize,
    pub protocol: ProtocolId,
    pub span: Span,
    /// [`Origin::Implied`] if an override has it from the method that it overrides.
    pub origin: Origin,
}

impl ClassId {
    /// The type of its objects.
    pub fn ty(self) -> Type {
        Type::Object { class: self, nullable: false }
    }

    /// The class and its bases, nearest first.
    pub fn lineage(self, classes: &[Class]) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(self), |class| classes[class.0].base)
    }

    /// Whether it is `base`, or inherits from it.
    pub fn is_a(self, base: ClassId, classes: &[Class]) -> bool {
        self.lineage(classes).any(|class| class == base)
    }
}

impl Program {
    pub fn find_class(&self, name: &str) -> Option<ClassId> {
        self.classes.iter().position(|class| class.name == name).map(ClassId)
    }

    /// `base` and all that inherit from it.
    pub fn subclasses(&self, base: ClassId) -> impl Iterator<Item = ClassId> {
        (0..self.classes.len()).map(ClassId).filter(move |class| class.is_a(base, &self.classes))
    }

    /// The one of a call's `targets` that runs on an object of `class`.
    pub fn resolve(&self, targets: &[FunctionId], class: ClassId) -> FunctionId {
        let declared_in =
            |class| targets.iter().find(|&&id| self[id].member.is_some_and(|it| it.class == class));
        *class.lineage(&self.classes).find_map(declared_in).unwrap_or(&targets[0])
    }
}

impl Function {
    pub fn role(&self) -> Option<Role> {
        self.member.map(|member| member.role)
    }

    /// The name of the item that it is, or is half of.
    pub fn item(&self) -> &str {
        item_name(&self.name, self.member)
    }

    /// Whether its parameters can have keys.
    pub fn takes_keys(&self) -> bool {
        matches!(self.role(), None | Some(Role::Method))
    }

    /// The clause, written or inherited, for the parameter at this position.
    pub fn emits_on(&self, param: usize) -> Option<&Emits> {
        self.emits.iter().find(|clause| clause.param == param)
    }
}

/// [`Function::item`], of a function that need not be lowered yet.
pub(crate) fn item_name(name: &str, member: Option<Member>) -> &str {
    match member {
        Some(Member { role: Role::Finally, .. }) => name.strip_suffix(".finally").unwrap_or(name),
        _ => name,
    }
}
