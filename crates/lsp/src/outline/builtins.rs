//! What the built-in functions of `.anf` do.

use anf::Builtin;

/// The names of its parameters, and what it gives in terms of them.
pub fn meaning(builtin: Builtin) -> (&'static str, &'static str) {
    use Builtin::*;
    match builtin {
        Id => ("x", "x, which may be a manager"),
        Eq => ("x y", "1 if x == y, else 0"),
        Add => ("i j", "i + j"),
        Sub => ("i j", "i - j"),
        Mul => ("i j", "i * j"),
        Div => ("i j", "i / j, Euclidean; needs j != 0"),
        Mod => ("i j", "i % j, which is never negative; needs j != 0"),
        Leq => ("i j", "1 if i <= j, else 0"),
        Min => ("i j", "the smaller of i and j"),
        Max => ("i j", "the greater of i and j"),
        Conc => ("s t", "s ++ t"),
        FromStr => ("s", "the resource named s"),

        Null => ("", "the empty array"),
        Length => ("a", "the number of elements"),
        Read => ("a i", "a[i]; needs 0 <= i < len(a)"),
        Write => ("a i v", "a[i := v]; needs 0 <= i <= len(a)"),
        Subarray => ("a j k", "a[j..k]; needs 0 <= j <= k <= len(a)"),
        MapFromStr => ("a", "the resources that the elements name"),
        BagOf => ("a", "the multiset of a res[], or of the resources that a str[] names"),

        Empty => ("", "the empty multiset"),
        Single => ("c n", "{c: n}; needs n >= 0"),
        Inter => ("r s", "r & s: the smaller count of each resource"),
        Union => ("r s", "r | s: the greater count of each resource"),
        Sum => ("r s", "r + s"),
        Size => ("r", "how many resources r holds in all"),
        Count => ("r c", "how many of c there are in r"),
        Include => ("r s", "1 if r <= s, else 0"),

        Init => ("", "an empty manager"),
        Enable => {
            ("m r", "m with the part of r that the policy grants, and the part that it denies")
        }
        Request => ("r", "the part of r that the policy denies"),
        Split => ("m r", "two managers, that hold m - r and m & r"),
        Join => ("m n", "a manager that holds m + n"),
        Consume => ("m", "what m held is gone"),
        AssertEmpty => ("m", "m; needs m == {}"),
        AssertAtLeast => ("m r", "m; needs r <= m"),

        Malloc => ("", "a new cell, which holds one ptr"),
        Free => ("p", "frees the cell"),
        Load => ("p", "*p"),
        Store => ("p q", "*p = q"),
        NullPtr => ("", "no cell and no object"),
        Const => ("p", "the cell is neither written nor freed until #endconst(p)"),
        EndConst => ("p", "ends the innermost #const"),

        EndScope => ("x", "ends the innermost scope, by running its finally"),
        NonNull => ("x", "the object x without the ? of its type; needs x != null"),
        Unkeyed => ("x", "the object x without its key"),

        Equal => ("x y", "x == y"),
        AtMost => ("x y", "x <= y, on integers or multisets"),
        Below => ("x y", "x < y, on integers or multisets"),
        Not => ("p", "!p"),
        Neg => ("i", "-i"),
        Diff => ("r s", "r - s, whose counts stop at 0"),
    }
}
