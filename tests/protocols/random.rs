//! Seeded random programs against a brute-force enumeration of their traces, which has its own
//! interpreter and matches by derivatives.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::{check, errors, prelude};

const FUNCTIONS: usize = 3;
const FLAGS: usize = 2;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Pattern {
    Empty,
    Effect(char),
    Then(Box<Pattern>, Box<Pattern>),
    Either(Box<Pattern>, Box<Pattern>),
    Star(Box<Pattern>),
}

impl Pattern {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let (kind, effect) = (if depth == 0 { 0 } else { rng.u8(..8) }, rng.char('a'..='b'));
        let mut part = || Box::new(Self::random(rng, depth - 1));
        match kind {
            0 => Self::Effect(effect),
            1 | 2 => Self::Then(part(), part()),
            3 | 4 => Self::Either(part(), part()),
            5 => Self::Either(part(), Self::Empty.into()),
            _ => Self::Star(part()),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Empty => "()".into(),
            Self::Effect(effect) => effect.to_string(),
            Self::Then(a, b) => format!("({} {})", a.text(), b.text()),
            Self::Either(a, b) => format!("({} | {})", a.text(), b.text()),
            Self::Star(a) => format!("{}*", a.text()),
        }
    }

    fn may_end(&self) -> bool {
        match self {
            Self::Empty | Self::Star(_) => true,
            Self::Effect(_) => false,
            Self::Then(a, b) => a.may_end() && b.may_end(),
            Self::Either(a, b) => a.may_end() || b.may_end(),
        }
    }

    /// Antimirov's partial derivatives.
    fn after(&self, effect: char) -> Vec<Pattern> {
        let followed = |a: &Self, b: &Self| -> Vec<_> {
            a.after(effect)
                .into_iter()
                .map(|rest| Self::Then(rest.into(), b.clone().into()))
                .collect()
        };
        match self {
            Self::Effect(own) if *own == effect => vec![Self::Empty],
            Self::Empty | Self::Effect(_) => Vec::new(),
            Self::Then(a, b) if a.may_end() => [followed(a, b), b.after(effect)].concat(),
            Self::Then(a, b) => followed(a, b),
            Self::Either(a, b) => [a.after(effect), b.after(effect)].concat(),
            Self::Star(a) => followed(a, self),
        }
    }
}

enum Test {
    Coin,
    Flag(usize),
    Not(Box<Test>),
    Both(Box<[Test; 2]>),
    Same,
    Always,
}

enum Statement {
    Effect(char),
    Set(usize, Test),
    If(Test, Vec<Statement>, Vec<Statement>),
    While(Test, Vec<Statement>),
    Times(usize, Vec<Statement>),
    /// Passes both flags, and puts the result in one.
    Call(usize, usize),
    Return(Test),
}

impl Test {
    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..12) {
            0..3 => Self::Coin,
            3..7 => Self::Flag(rng.usize(..FLAGS)),
            7 | 8 => Self::Not(Self::random(rng).into()),
            9 => Self::Both([Self::random(rng), Self::random(rng)].into()),
            10 => Self::Same,
            _ => Self::Always,
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Coin => "coin()".into(),
            Self::Flag(flag) => format!("v{flag}"),
            Self::Not(test) => format!("!{}", test.text()),
            Self::Both(tests) => format!("({} && {})", tests[0].text(), tests[1].text()),
            Self::Same => "(v0 == v1)".into(),
            Self::Always => "(0 < 1)".into(),
        }
    }

    fn may_be(&self, truth: bool, flags: [bool; FLAGS]) -> bool {
        match self {
            Self::Coin => true,
            Self::Flag(flag) => flags[*flag] == truth,
            Self::Not(test) => test.may_be(!truth, flags),
            Self::Both(tests) if truth => tests.iter().all(|test| test.may_be(true, flags)),
            Self::Both(tests) => tests.iter().any(|test| test.may_be(false, flags)),
            Self::Same => (flags[0] == flags[1]) == truth,
            Self::Always => truth,
        }
    }

    fn outcomes(&self, flags: [bool; FLAGS]) -> impl Iterator<Item = bool> {
        [false, true].into_iter().filter(move |&truth| self.may_be(truth, flags))
    }
}

fn block(rng: &mut Rng, depth: usize) -> Vec<Statement> {
    let length = rng.usize(..=2) + usize::from(depth == 2);
    let statement = |_| match rng.u8(..if depth == 0 { 7 } else { 12 }) {
        0..3 => Statement::Effect(rng.char('a'..='b')),
        3 | 4 => Statement::Set(rng.usize(..FLAGS), Test::random(rng)),
        5 => Statement::Call(rng.usize(..FUNCTIONS), rng.usize(..FLAGS)),
        6 => Statement::Return(Test::random(rng)),
        7..10 => Statement::If(Test::random(rng), block(rng, depth - 1), block(rng, depth - 1)),
        10 => Statement::While(Test::random(rng), block(rng, depth - 1)),
        _ => Statement::Times(rng.usize(..4), block(rng, depth - 1)),
    };
    (0..length).map(statement).collect()
}

fn text(block: &[Statement]) -> String {
    let statement = |statement: &Statement| match statement {
        Statement::Effect(effect) => format!("o.{effect}(); "),
        Statement::Set(flag, test) => format!("v{flag} = {}; ", test.text()),
        Statement::If(test, a, b) => {
            format!("if {} {{ {}}} else {{ {}}} ", test.text(), text(a), text(b))
        }
        Statement::While(test, body) => format!("while {} {{ {}}} ", test.text(), text(body)),
        Statement::Times(count, body) => format!("for i in 0..{count} {{ {}}} ", text(body)),
        Statement::Call(callee, flag) => format!("v{flag} = f{callee}(o, v0, v1); "),
        Statement::Return(test) => format!("return {}; ", test.text()),
    };
    block.iter().map(statement).collect()
}

/// What is left of the permit after some trace.
type Rest = BTreeSet<Pattern>;
type State = (Rest, [bool; FLAGS]);

/// Runs on all inputs at once. Traces with the same rest are one, so it comes to an end.
struct Enumeration<'a> {
    functions: &'a [Vec<Statement>],
    results: BTreeMap<(usize, State), BTreeSet<(Rest, bool)>>,
    is_broken: bool,
}

impl Enumeration<'_> {
    fn block(
        &mut self,
        block: &[Statement],
        mut states: BTreeSet<State>,
        returned: &mut BTreeSet<(Rest, bool)>,
    ) -> BTreeSet<State> {
        for statement in block {
            states =
                states.into_iter().flat_map(|it| self.statement(statement, it, returned)).collect();
        }
        states
    }

    fn statement(
        &mut self,
        statement: &Statement,
        state: State,
        returned: &mut BTreeSet<(Rest, bool)>,
    ) -> BTreeSet<State> {
        let (rest, flags) = state.clone();
        let with = |flag: usize, truth| {
            std::array::from_fn(|at| if at == flag { truth } else { flags[at] })
        };
        match statement {
            Statement::Effect(effect) => {
                let rest: Rest = rest.iter().flat_map(|pattern| pattern.after(*effect)).collect();
                self.is_broken |= rest.is_empty();
                [(rest, flags)].into()
            }
            Statement::Set(flag, test) => {
                test.outcomes(flags).map(|it| (rest.clone(), with(*flag, it))).collect()
            }
            Statement::If(test, a, b) => (test.outcomes(flags))
                .flat_map(|truth| {
                    self.block(if truth { a } else { b }, [state.clone()].into(), returned)
                })
                .collect(),
            Statement::While(test, body) => {
                let (mut heads, mut todo) = (BTreeSet::new(), vec![state]);
                while let Some(head) = todo.pop() {
                    if heads.insert(head.clone()) && test.may_be(true, head.1) {
                        todo.extend(self.block(body, [head].into(), returned));
                    }
                }
                heads.into_iter().filter(|head| test.may_be(false, head.1)).collect()
            }
            Statement::Times(count, body) => {
                (0..*count).fold([state].into(), |states, _| self.block(body, states, returned))
            }
            Statement::Call(callee, flag) => {
                let results = self.results.entry((*callee, state)).or_default().iter();
                results.map(|(rest, result)| (rest.clone(), with(*flag, *result))).collect()
            }
            Statement::Return(test) => {
                returned.extend(test.outcomes(flags).map(|result| (rest.clone(), result)));
                BTreeSet::new()
            }
        }
    }
}

/// Whether some run of function 0, on any flags, breaks `permit`.
fn is_broken(functions: &[Vec<Statement>], permit: &Pattern) -> bool {
    let starts = [0, 1, 2, 3]
        .map(|bits| (0, (Rest::from([permit.clone()]), [bits & 1 != 0, bits & 2 != 0])));
    let results = starts.iter().map(|start| (start.clone(), BTreeSet::new())).collect();
    let mut all = Enumeration { functions, results, is_broken: false };
    loop {
        let before = all.results.clone();
        for (function, state) in before.keys() {
            let mut returned = BTreeSet::new();
            let ends = all.block(&all.functions[*function], [state.clone()].into(), &mut returned);
            returned.extend(ends.into_iter().map(|(rest, flags)| (rest, flags[0])));
            all.results.insert((*function, state.clone()), returned);
        }
        if all.results == before {
            let mut ends = starts.iter().flat_map(|start| &all.results[start]);
            return all.is_broken || ends.any(|(rest, _)| !rest.iter().any(Pattern::may_end));
        }
    }
}

/// Most permits that chance draws are broken at once, so each program is tried with one that it
/// keeps, and with one that it breaks.
#[test]
fn verdicts_agree_with_enumeration() {
    let programs = std::env::var("PROTOCOL_PROGRAMS").ok().and_then(|it| it.parse().ok());
    let mut counts = [0; 2];
    for seed in 0..programs.unwrap_or(40) {
        let rng = &mut Rng::with_seed(seed);
        let functions: Vec<_> = (0..FUNCTIONS).map(|_| block(rng, 2)).collect();
        let permits: Vec<_> = (0..30).map(|_| Pattern::random(rng, 3)).collect();
        let definitions = functions.iter().enumerate().map(|(at, body)| {
            format!(
                "fn f{at}(o: C, x: bool, y: bool) -> (r: bool) {{ var (v0, v1) = (x, y); {} return v0; }}\n",
                text(body)
            )
        });
        // No function is an entry, though the calls that see to it never happen.
        let main = "fn main(x: bool, y: bool) { let o = new C(); \
            scope o.s() { f0(o, x, y); if false { f1(o, x, y); f2(o, x, y); } } }";
        let code = definitions.collect::<String>() + main;
        for expected in [false, true] {
            let Some(permit) = permits.iter().find(|it| is_broken(&functions, it) == expected)
            else {
                continue;
            };
            let text = prelude(&permit.text()) + &code;
            let report = check(&text);
            assert_eq!(
                report["verdict"],
                if expected { "failed" } else { "verified" },
                "{text}\n{report:#}"
            );
            let is_confirmed =
                |error: &&serde_json::Value| error["counterexample"]["confirmed"] == true;
            assert!(errors(&report).iter().all(is_confirmed), "{text}\n{report:#}");
            counts[usize::from(expected)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}
