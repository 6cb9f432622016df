//! Long functions, whose proofs a search through the branches would not find.

use crate::support::Subject;

const PRELUDE: &str = "
extern fn coin() -> (heads: bool);
fn spend(c: res, m: mgr) -> (rest: mgr) requires count(m, c) >= 1 ensures m == rest + {c: 1} {
  let (rest, one) = split(m, {c: 1});
  consume(assertAtLeast(one, {c: 1}));
  return rest;
}";

/// In `requires`, `statement` and `last`, an `@` stands for the number of statements so far.
fn lines_of_proof(top: &str, [requires, statement, last]: [&str; 3], count: usize) -> usize {
    let at = |text: &str, number: usize| text.replace('@', &number.to_string());
    let body: String = (1..=count).map(|number| at(statement, number)).collect();
    let text = format!(
        "{top} {PRELUDE}
         fn main(c: res, d: res, n: int, b: int[], given: mgr, users: res[]) requires {} {{
           var (m, x, a) = (given, n, b); {body} {} consume(m);
         }}",
        at(requires, count),
        at(last, count)
    );
    Subject::new(&text).expect(&text).certificate().lines().count()
}

#[test]
fn a_proof_grows_in_step_with_its_function() {
    let kinds = [
        ["count(given, c) >= @", "if coin() { m = spend(c, m); }", ""],
        [
            "{c: @, d: @} <= given",
            "if coin() { m = spend(c, m); } else { m = spend(d, m); }",
            "assert given <= m + {c: @, d: @};",
        ],
        [
            "count(given, c) >= @",
            "let (rest, one) = split(m, {c: 1}); consume(assertAtLeast(one, {c: 1})); m = rest;",
            "",
        ],
        ["true", "if coin() { x = x + 2; } else { x = x - 1; } assert x <= n + 2 * @;", ""],
        ["true", "if coin() { a = a[len(a) := 0]; }", "assert len(a) <= len(b) + @;"],
        ["count(given, c) >= @", "m = spend(c, m);", "assert given == m + {c: @};"],
        ["n > 0", "if n <= @ { x = 9 / (n + 1 - @); consume(m); return; }", ""],
    ];
    for (top, kind) in kinds.iter().flat_map(|&kind| [("", kind), ("use infinity;", kind)]) {
        let [short, long] = [20, 60].map(|count| lines_of_proof(top, kind, count));
        assert!(long <= 4 * short, "{top} {kind:?}: {short} lines, then {long}");
    }
}

#[test]
fn a_proof_about_elements_grows_with_the_square_of_their_number() {
    for statement in ["m = spend(users[@], m);", "if coin() { m = spend(users[2 * @], m); }"] {
        let kind = ["len(users) > 2 * @ && bagof(users) <= given", statement, ""];
        for top in ["", "use infinity;"] {
            let [short, long] = [8, 24].map(|count| lines_of_proof(top, kind, count));
            assert!(long <= 9 * short, "{top} {statement}: {short} lines, then {long}");
        }
    }
}
