//! The built-in functions of core form.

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
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| builtin.name() == name)
    }
}
