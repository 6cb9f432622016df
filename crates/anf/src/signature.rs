//! The types of the built-in functions.

use logic::Sort;

use crate::{Builtin, Type};

pub const BOOL: Type = Type::Data(Sort::Bool);
pub const INT: Type = Type::Data(Sort::Int);
pub const STR: Type = Type::Data(Sort::Str);
pub const RES: Type = Type::Data(Sort::Res);
pub const BAG: Type = Type::Data(Sort::Bag);

/// The type of a parameter or result. All the slots of one call agree on `T`.
#[derive(Clone, Copy)]
pub enum Slot {
    Is(Type),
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
pub fn signature(builtin: Builtin) -> (Vec<Slot>, Vec<Slot>) {
    use Builtin::*;
    use Slot::{Any, Array, Data, Is, Names, NonNull as Present, Object, Ordered};
    let ptr = Is(Type::Pointer);
    let [bool, int, str, res, bag, mgr] = [BOOL, INT, STR, RES, BAG, Type::Manager].map(Is);
    let array_of = |element| Is(Type::Data(Sort::array_of(element)));
    match builtin {
        Id => (vec![Any], vec![Any]),
        Eq => (vec![Data, Data], vec![int]),
        Add | Sub | Mul | Div | Mod | Leq | Min | Max => (vec![int, int], vec![int]),
        Conc => (vec![str, str], vec![str]),
        FromStr => (vec![str], vec![res]),

        Null => (vec![], vec![Array]),
        Length => (vec![Array], vec![int]),
        Read => (vec![Array, int], vec![Data]),
        Write => (vec![Array, int, Data], vec![Array]),
        Subarray => (vec![Array, int, int], vec![Array]),
        MapFromStr => (vec![array_of(Sort::Str)], vec![array_of(Sort::Res)]),
        BagOf => (vec![Names], vec![bag]),

        Empty => (vec![], vec![bag]),
        Single => (vec![res, int], vec![bag]),
        Inter | Union | Sum | Diff => (vec![bag, bag], vec![bag]),
        Size => (vec![bag], vec![int]),
        Count => (vec![bag, res], vec![int]),
        Include => (vec![bag, bag], vec![int]),

        Init => (vec![], vec![mgr]),
        Enable => (vec![mgr, bag], vec![mgr, bag]),
        Request => (vec![bag], vec![bag]),
        Split => (vec![mgr, bag], vec![mgr, mgr]),
        Join => (vec![mgr, mgr], vec![mgr]),
        Consume => (vec![mgr], vec![]),
        AssertEmpty => (vec![mgr], vec![mgr]),
        AssertAtLeast => (vec![mgr, bag], vec![mgr]),

        Malloc => (vec![], vec![ptr]),
        Free | Const | EndConst => (vec![ptr], vec![]),
        Load => (vec![ptr], vec![ptr]),
        Store => (vec![ptr, ptr], vec![]),
        NullPtr => (vec![], vec![Is(Type::Null)]),
        EndScope => (vec![Object], vec![]),
        NonNull => (vec![Object], vec![Present]),
        Unkeyed => (vec![Object], vec![Object]),

        Equal => (vec![Data, Data], vec![bool]),
        AtMost | Below => (vec![Ordered, Ordered], vec![bool]),
        Not => (vec![bool], vec![bool]),
        Neg => (vec![int], vec![int]),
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
pub fn results(builtin: Builtin, first: Option<Type>) -> Vec<Type> {
    let result = |slot| match slot {
        Slot::Is(ty) => Some(ty),
        Slot::Data => first?.sort().element().map(Type::Data),
        Slot::Any | Slot::Ordered | Slot::Array | Slot::Names | Slot::Object => first,
        Slot::NonNull => first.map(Type::non_null),
    };
    signature(builtin).1.into_iter().filter_map(result).collect()
}
