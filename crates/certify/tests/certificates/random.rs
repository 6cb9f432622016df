//! Every random lemma that verifies gets a certificate.

use diagnostics::Verdict;
use fastrand::Rng;

use crate::support::{Subject, setting};

/// For each kind of term, the forms that it takes. `#x` stands for a term of kind `x`. The first
/// three forms of a kind have no such holes.
type Grammar = &'static [(char, &'static [&'static str])];

const FORMULAS: &[&str] =
    &["p", "q", "!p", "#a", "#a", "#a", "#a", "#a", "!(#f)", "(#f || #f)", "(#f <==> #f)"];
const SMALL: &[&str] = &["2", "3", "5", "6", "7"];

const INTEGERS: Grammar = &[
    ('a', &["x < y", "y <= z", "x == z", "(#i == #i)", "(#i == #i)", "(#i <= #i)", "(#i < #i)"]),
    (
        'i',
        &[
            "x",
            "y",
            "z",
            "#n",
            "#n * #i",
            "(#i + #i)",
            "(#i - #i)",
            "(#i / #n)",
            "(#i % #n)",
            "min(#i, #i)",
        ],
    ),
];

const EQUALITY: Grammar = &[
    (
        'a',
        &[
            "s == t",
            "x == y",
            "t == \"a\"",
            "(#s == #s)",
            "(#s == #s)",
            "(#i <= #i)",
            "holds(#f, #s)",
        ],
    ),
    ('s', &["s", "t", "\"a\"", "\"b\"", "name(#i)", "(if #f then #s else #s)", "(#s ++ #s)"]),
    ('i', &["x", "y", "0", "(#i + 1)", "code(#s)", "code(#s)"]),
];

const COLLECTIONS: Grammar = &[
    ('a', &["m <= k", "x < y", "c == d", "(#b <= #b)", "(#b == #b)", "(#i <= #i)", "(#l == #l)"]),
    (
        'b',
        &[
            "m",
            "k",
            "{c: 1}",
            "(#b + #b)",
            "(#b - #b)",
            "(#b & #b)",
            "(#b | #b)",
            "{#r: #n}",
            "bagof(#l)",
        ],
    ),
    ('l', &["a", "a[..x]", "[c]", "#l[x := #r]", "#l[#i..]"]),
    ('r', &["c", "d", "a[x]"]),
    ('i', &["x", "y", "len(a)", "count(#b, #r)", "size(#b)", "(#i + #i)"]),
];

const SPECS: &str = "spec fn name(n: int) -> str; spec fn code(s: str) -> int; \
                     spec fn holds(p: bool, s: str) -> bool;\n";
const PARAMS: &str = "p: bool, q: bool, x: int, y: int, z: int, s: str, t: str, \
                      c: res, d: res, m: res{}, k: res{}, a: res[]";

fn term(kind: char, depth: usize, grammar: Grammar, rng: &mut Rng) -> String {
    let common = [('f', FORMULAS), ('n', SMALL)];
    let (_, forms) = grammar.iter().chain(&common).find(|it| it.0 == kind).expect("a kind");
    let form = forms[rng.usize(..if depth == 0 { 3 } else { forms.len() })];
    let (start, holes) = form.split_once('#').unwrap_or((form, ""));
    let filled = holes
        .split_terminator('#')
        .map(|hole| term(hole.as_bytes()[0].into(), depth - 1, grammar, rng) + &hole[1..]);
    start.to_owned() + &filled.collect::<String>()
}

fn campaign(prelude: &str, grammar: Grammar, count: usize) {
    let mut rng = Rng::with_seed(setting("SEED") as u64);
    let mut lemma = |number| {
        let requires: Vec<_> =
            (0..rng.usize(2..7)).map(|_| term('a', 3, grammar, &mut rng)).collect();
        let (requires, claim) = (requires.join(" && "), term('f', 4, grammar, &mut rng));
        format!("lemma l{number}({PARAMS}) requires {requires} ensures {claim};\n")
    };
    let lemmas: Vec<_> = (0..count * setting("ROUNDS")).map(&mut lemma).collect();
    let subject =
        |lemmas: String| Subject::new(&format!("{prelude}{SPECS}{lemmas}")).expect("a program");
    let items = subject(lemmas.concat()).analyse().findings.items;
    let verified = lemmas.iter().zip(items).filter(|(_, item)| item.verdict == Verdict::Verified);
    let subject = subject(verified.map(|(lemma, _)| lemma.as_str()).collect());
    assert!(subject.program.functions.len() * 8 > lemmas.len(), "too few are true");
    assert!(subject.is_proved_by(&subject.certificate()));
}

#[test]
fn linear_integers_with_division() {
    campaign("", INTEGERS, 60);
}

#[test]
fn integers_with_infinity() {
    campaign("use infinity;", INTEGERS, 15);
}

#[test]
fn equality_strings_and_unknown_functions() {
    campaign("", EQUALITY, 60);
}

#[test]
fn multisets_and_arrays() {
    campaign("", COLLECTIONS, 20);
}
