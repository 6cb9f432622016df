//! The types of the built-in functions.

use logic::Sort;

use crate::{Builtin, Type};

pub const BOOL: Type = Type::Data(Sort::Bool);
pub const INT: Type = Type::Data(Sort::Int);
pub const STR: Type = Type::Data(Sort::Str);
pub const RES: Type = Type::Data(Sort::Res);
pub const BAG: Type = Type::Data(Sort::Bag);
const MGR: Type = Type::Manager;
const PTR: Type = Type::Pointer;

/// The type of a parameter or result. All the slots of one call agree on `T`.
#[derive(Clone, Copy)]
pub enum Slot {
    Is(Type),
    ArrayOf(Type),
    /// `T`, which may be `mgr`.
    Any,
    /// `T`
    Data,
    /// `T`, which is `int` or `res{}`.
    Ordered,
    /// `T[]`
    Array,
    /// `T[]`, where `T` is `str` or `res`.
    Names,
    /// `T`, which is a class.
    Object,
    /// `T` without its `?`.
    NonNull,
}

/// The built-in that a call by this name means.
pub fn builtin_called(name: &str) -> Option<Builtin> {
    if name == "len" { Some(Builtin::Length) } else { Builtin::named(name) }
}

/// The parameters and the results of `builtin`.
pub fn signature(builtin: Builtin) -> (&'static [Slot], &'static [Slot]) {
    use Builtin::*;
    use Slot::{Any, Array, ArrayOf, Data, Is, Names, NonNull as Present, Object, Ordered};
    match builtin {
        Id => (&[Any], &[Any]),
        Eq => (&[Data, Data], &[Is(INT)]),
        Add | Sub | Mul | Div | Mod | Leq | Min | Max => (&[Is(INT), Is(INT)], &[Is(INT)]),
        Conc => (&[Is(STR), Is(STR)], &[Is(STR)]),
        FromStr => (&[Is(STR)], &[Is(RES)]),

        Null => (&[], &[Array]),
        Length => (&[Array], &[Is(INT)]),
        Read => (&[Array, Is(INT)], &[Data]),
        Write => (&[Array, Is(INT), Data], &[Array]),
        Subarray => (&[Array, Is(INT), Is(INT)], &[Array]),
        MapFromStr => (&[ArrayOf(STR)], &[ArrayOf(RES)]),
        BagOf => (&[Names], &[Is(BAG)]),

        Empty => (&[], &[Is(BAG)]),
        Single => (&[Is(RES), Is(INT)], &[Is(BAG)]),
        Inter | Union | Sum | Diff => (&[Is(BAG), Is(BAG)], &[Is(BAG)]),
        Size => (&[Is(BAG)], &[Is(INT)]),
        Count => (&[Is(BAG), Is(RES)], &[Is(INT)]),
        Include => (&[Is(BAG), Is(BAG)], &[Is(INT)]),

        Init => (&[], &[Is(MGR)]),
        Enable => (&[Is(MGR), Is(BAG)], &[Is(MGR), Is(BAG)]),
        Request => (&[Is(BAG)], &[Is(BAG)]),
        Split => (&[Is(MGR), Is(BAG)], &[Is(MGR), Is(MGR)]),
        Join => (&[Is(MGR), Is(MGR)], &[Is(MGR)]),
        Consume => (&[Is(MGR)], &[]),
        AssertEmpty => (&[Is(MGR)], &[Is(MGR)]),
        AssertAtLeast => (&[Is(MGR), Is(BAG)], &[Is(MGR)]),

        Malloc => (&[], &[Is(PTR)]),
        Free | Const | EndConst => (&[Is(PTR)], &[]),
        Load => (&[Is(PTR)], &[Is(PTR)]),
        Store => (&[Is(PTR), Is(PTR)], &[]),
        NullPtr => (&[], &[Is(Type::Null)]),
        EndScope => (&[Object], &[]),
        NonNull => (&[Object], &[Present]),
        Unkeyed => (&[Object], &[Object]),

        Equal => (&[Data, Data], &[Is(BOOL)]),
        AtMost | Below => (&[Ordered, Ordered], &[Is(BOOL)]),
        Not => (&[Is(BOOL)], &[Is(BOOL)]),
        Neg => (&[Is(INT)], &[Is(INT)]),
    }
}

/// Whether formulas may call `builtin`: it touches no manager, policy, cell or object.
pub fn is_pure(builtin: Builtin) -> bool {
    use Builtin::*;
    let on_managers = matches!(
        builtin,
        Init | Enable | Request | Split | Join | Consume | AssertEmpty | AssertAtLeast
    );
    !on_managers && !builtin.touches_cells() && !matches!(builtin, EndScope | NonNull | Unkeyed)
}

/// The types of the results of a well-typed call of `builtin`, other than `null`, whose first
/// argument has the type `first`.
pub fn results(builtin: Builtin, first: Option<Type>) -> impl Iterator<Item = Type> {
    let result = move |slot: &Slot| match *slot {
        Slot::ArrayOf(element) => Some(Type::Data(Sort::array_of(element.sort()))),
        Slot::Is(ty) => Some(ty),
        Slot::Data => first?.sort().element().map(Type::Data),
        Slot::Any | Slot::Ordered | Slot::Array | Slot::Names | Slot::Object => first,
        Slot::NonNull => first.map(Type::non_null),
    };
    signature(builtin).1.iter().filter_map(result)
}
