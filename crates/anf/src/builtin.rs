//! The built-in functions of core form.

use logic::Op;

macro_rules! builtins {
    ($($(#[$doc:meta])* $variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin { $($(#[$doc])* $variant),* }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Self::$variant),*];

            /// Its spelling in core form.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

// A name with `#` is one that lowering needs and no user's function can have.
builtins! {
    /// On any type, `mgr` too.
    Id "id"
    /// Gives 0 or 1, as `leq` and `include` do.
    Eq "eq"
    Add "add"
    Sub "sub"
    Mul "mul"
    Div "div"
    Mod "mod"
    Leq "leq"
    Min "min"
    Max "max"
    Conc "conc"
    FromStr "fromstr"

    Null "null"
    Length "length"
    Read "read"
    Write "write"
    Subarray "subarray"
    MapFromStr "map_fromstr"
    BagOf "bagof"

    Empty "empty"
    Single "single"
    Inter "inter"
    Union "union"
    Sum "sum"
    Size "size"
    Count "count"
    Include "include"

    Init "init"
    Enable "enable"
    Request "request"
    Split "split"
    Join "join"
    Consume "consume"
    AssertEmpty "assertEmpty"
    AssertAtLeast "assertAtLeast"

    Malloc "malloc"
    Free "free"
    Load "load"
    Store "store"
    /// The null of pointers and of objects.
    NullPtr "nullptr"
    /// Starts a `const` block. On every path it is ended, innermost first, before the join, loop
    /// turn or function that it started in.
    Const "#const"
    EndConst "#endconst"

    /// Ends the body of a scope, which nests with `const` blocks and is ended as they are.
    EndScope "#endscope"
    /// A `C?` as a `C`, with the same key. It must be proved not to be null.
    NonNull "#nonnull"
    /// The same object without its key.
    Unkeyed "#unkeyed"

    /// `a == b` as a `bool`.
    Equal "#eq"
    /// `a <= b` on integers or multisets, as a `bool`.
    AtMost "#le"
    /// `a < b` on integers or multisets, as a `bool`.
    Below "#lt"
    /// `!a` on a `bool`.
    Not "#not"
    /// `-a`
    Neg "#neg"
    /// `a - b` on multisets.
    Diff "#diff"
}

impl Builtin {
    /// Whether it allocates, frees, reads, writes or guards a heap cell.
    pub fn touches_cells(self) -> bool {
        use Builtin::*;
        matches!(self, Malloc | Free | Load | Store | Const | EndConst)
    }

    /// The operator of the logic that it is, where it is exactly one.
    pub fn operator(self) -> Option<Op> {
        Some(match self {
            Self::Equal => Op::Eq,
            Self::Not => Op::Not,
            Self::Add => Op::Add,
            Self::Sub => Op::Sub,
            Self::Neg => Op::Neg,
            Self::Mul => Op::Mul,
            Self::Div => Op::Div,
            Self::Mod => Op::Mod,
            Self::Min => Op::Min,
            Self::Max => Op::Max,
            Self::Conc => Op::Concat,
            Self::FromStr => Op::FromStr,
            Self::Length => Op::Len,
            Self::Read => Op::Read,
            Self::Write => Op::Write,
            Self::Subarray => Op::Slice,
            Self::MapFromStr => Op::MapFromStr,
            Self::BagOf => Op::BagOf,
            Self::Empty | Self::Init => Op::EmptyBag,
            Self::Single => Op::Single,
            Self::Inter => Op::Inter,
            Self::Union => Op::Union,
            Self::Sum | Self::Join => Op::Sum,
            Self::Diff => Op::Diff,
            Self::Size => Op::Size,
            Self::Count => Op::Count,
            _ => return None,
        })
    }
}
