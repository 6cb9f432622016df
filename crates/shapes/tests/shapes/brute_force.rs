//! Random definitions and entailments, judged by an evaluator that shares nothing with the product.
//! `SEEDS=500` in the environment makes for a longer run.

use diagnostics::{Code, Diagnostic};
use fastrand::Rng;

use crate::support::check;

/// The variables by position: null, two parameters, two fields, then those of lemmas, of which
/// the last is existential.
const NAMES: [&str; 10] = ["0", "X", "Y", "L", "R", "A", "B", "C", "D", "E"];
const UNIVERSAL: std::ops::Range<usize> = 5..9;
const EXISTENTIAL: usize = 9;

type Values = [usize; NAMES.len()];
/// The two fields of the cell at each address from 1 on.
type Heap = Vec<[usize; 2]>;

#[derive(Clone, Copy)]
enum Literal {
    Equal(usize, usize, bool),
    /// Fields 3 and 4 are bound by it, and others compared.
    Cell(usize, [usize; 2]),
    Call(usize, usize, usize),
}
use Literal::*;

/// The clauses of each predicate.
struct Definitions(Vec<Vec<Vec<Literal>>>);

fn show(formula: &[Literal]) -> String {
    let literal = |literal: &Literal| match *literal {
        Equal(a, b, true) => format!("{} = {}", NAMES[a], NAMES[b]),
        Equal(a, b, false) => format!("not ({} = {})", NAMES[a], NAMES[b]),
        Cell(at, [l, r]) => format!("c {} ({}, {})", NAMES[at], NAMES[l], NAMES[r]),
        Call(p, a, b) => format!("p{p} {} {}", NAMES[a], NAMES[b]),
    };
    formula.iter().map(literal).chain(["emp".into()]).collect::<Vec<_>>().join(", ")
}

fn pick(rng: &mut Rng, from: &[usize]) -> usize {
    from[rng.usize(..from.len())]
}

impl Definitions {
    /// The first predicate is always the list segment.
    fn random(rng: &mut Rng) -> Self {
        let segment =
            vec![vec![Equal(1, 2, true)], vec![Equal(1, 2, false), Cell(1, [3, 4]), Call(0, 4, 2)]];
        let mut predicate = |own: usize| {
            let mut clauses = vec![match rng.usize(..5) {
                0 => vec![Cell(1, [pick(rng, &[0, 3]), pick(rng, &[0, 2])])],
                _ => vec![Equal(1, pick(rng, &[0, 2, 2]), true)],
            }];
            for _ in 0..pick(rng, &[1, 1, 2]) {
                let left = pick(rng, &[0, 0, 1, 2, 3, 3]);
                let mut clause = Vec::from_iter(rng.bool().then_some(Equal(1, 2, false)));
                clause.push(Cell(1, [left, 4]));
                clause.extend(
                    (left == 3 && rng.bool()).then(|| Call(rng.usize(..3), 3, pick(rng, &[0, 2]))),
                );
                clause.push(Call(pick(rng, &[own, own, 0, 1, 2]), 4, pick(rng, &[2, 2, 2, 1, 0])));
                clauses.push(clause);
            }
            clauses
        };
        Self(vec![segment, predicate(1), predicate(2)])
    }

    fn text(&self, top: &[Literal]) -> String {
        let mut text =
            String::from("s { struct c : (+,sf) ptr(c) -> ((-,sf) ptr(c), (-,sf) ptr(c)) -> o.\n");
        for (p, clauses) in self.0.iter().enumerate() {
            text += &format!("p{p} : (+,sf) ptr(c) -> (+,unsf) ptr(c) -> o.\n");
            text.extend(clauses.iter().map(|clause| format!("p{p} X Y o- {}.\n", show(clause))));
        }
        text + &format!("s : (+,sf) ptr(c) -> o. s X o- {}. }}\n", show(top))
    }

    /// Each set of cells, as bits, that `formula` can leave of those that are `free`.
    fn remainders(
        &self,
        formula: &[Literal],
        mut values: Values,
        heap: &Heap,
        free: u64,
    ) -> Vec<u64> {
        let Some((&first, rest)) = formula.split_first() else { return vec![free] };
        let after = match first {
            Equal(a, b, truth) => {
                Vec::from_iter(((values[a] == values[b]) == truth).then_some(free))
            }
            Cell(at, _)
                if !(1..=heap.len()).contains(&values[at]) || free >> values[at] & 1 == 0 =>
            {
                vec![]
            }
            Cell(at, fields) => {
                let cell = heap[values[at] - 1];
                (values[3], values[4]) = (cell[0], cell[1]);
                Vec::from_iter(
                    (fields.map(|it| values[it]) == cell).then(|| free ^ 1 << values[at]),
                )
            }
            Call(p, a, b) => {
                let mut inner = Values::default();
                (inner[1], inner[2]) = (values[a], values[b]);
                self.0[p].iter().flat_map(|it| self.remainders(it, inner, heap, free)).collect()
            }
        };
        after.into_iter().flat_map(|free| self.remainders(rest, values, heap, free)).collect()
    }

    fn describes(&self, formula: &[Literal], values: Values, heap: &Heap) -> bool {
        self.remainders(formula, values, heap, (2 << heap.len()) - 2).contains(&0)
    }

    fn refutes(&self, (left, goal): &Lemma, mut values: Values, heap: &Heap) -> bool {
        let unused = values.iter().chain(heap.as_flattened()).max().unwrap_or(&0) + heap.len() + 1;
        self.describes(left, values, heap)
            && !(0..=unused).any(|witness| {
                values[EXISTENTIAL] = witness;
                self.describes(goal, values, heap)
            })
    }

    /// Grows a heap that `formula` is likely to describe, by following random clauses.
    fn grow(
        &self,
        formula: &[Literal],
        values: &mut Values,
        heap: &mut Heap,
        written: &mut u64,
        rng: &mut Rng,
    ) {
        for &literal in formula {
            match literal {
                Cell(at, fields)
                    if (1..=heap.len()).contains(&values[at])
                        && *written >> values[at] & 1 == 0 =>
                {
                    *written |= 1 << values[at];
                    (values[3], values[4]) = (heap[values[at] - 1][0], heap[values[at] - 1][1]);
                    heap[values[at] - 1] = fields.map(|it| values[it]);
                }
                Cell(..) => return,
                Call(p, a, b) => {
                    let mut inner = Values::default();
                    (inner[1], inner[2]) = (values[a], values[b]);
                    self.grow(
                        &self.0[p][rng.usize(..self.0[p].len())],
                        &mut inner,
                        heap,
                        written,
                        rng,
                    );
                }
                Equal(a, b, truth) if (values[a] == values[b]) != truth => return,
                Equal(..) => {}
            }
        }
    }

    /// Heaps of up to four cells, with values, that `formula` describes.
    fn models(&self, formula: &[Literal], rng: &mut Rng) -> Vec<(Values, Heap)> {
        let sample = |_| {
            let size = rng.usize(..5);
            let mut pointer = || rng.usize(..size + 2);
            let mut heap: Heap = (0..size).map(|_| [pointer(), pointer()]).collect();
            let mut values = std::array::from_fn(|at| if at == 0 { 0 } else { pointer() });
            self.grow(formula, &mut values, &mut heap, &mut 0, rng);
            self.describes(formula, values, &heap).then_some((values, heap))
        };
        (0..2_000).filter_map(sample).collect()
    }
}

type Lemma = (Vec<Literal>, Vec<Literal>);

/// A chain from `A` on, and a goal that joins some of its parts, so that many lemmas hold.
fn lemma(rng: &mut Rng, predicates: usize) -> Lemma {
    let (mut left, mut goal) = (Vec::new(), Vec::new());
    let (mut start, length) = (5, rng.usize(1..4));
    for at in 5..5 + length {
        let end = if rng.usize(..4) == 0 { pick(rng, &[0, 0, 5, 6]) } else { at + 1 };
        let p = rng.usize(..predicates);
        let part = if rng.usize(..3) == 0 {
            Cell(at, [pick(rng, &[0, 0, 5]), end])
        } else {
            Call(p, at, end)
        };
        left.push(part);
        if at + 1 == 5 + length || rng.bool() {
            let joined = Call(if rng.bool() { p } else { rng.usize(..predicates) }, start, end);
            goal.push(if start == at && rng.bool() { part } else { joined });
            start = at + 1;
        }
    }
    left.extend(UNIVERSAL.map(|at| Equal(at, at, true)));
    left.extend(rng.bool().then(|| Equal(rng.usize(UNIVERSAL), pick(rng, &[0, 5, 6]), rng.bool())));
    if let Some(Call(_, _, at)) = goal.last_mut().filter(|_| predicates > 1 && rng.usize(..5) == 0)
    {
        *at = EXISTENTIAL;
    }
    (left, goal)
}

fn counterexample(fault: &Diagnostic) -> (Values, Heap) {
    let (mut values, mut heap) = (Values::default(), Heap::new());
    for (name, value) in &fault.counterexample.as_ref().expect("a counterexample").values {
        let numbers = value.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        match (NAMES.iter().position(|it| it == name), &numbers.collect::<Vec<_>>()[..]) {
            (Some(at), &[value]) => values[at] = value,
            (None, &[left, right]) => heap.push([left, right]),
            _ => panic!("{name} = {value}"),
        }
    }
    (values, heap)
}

/// How many lemmas were proved, refuted and left open.
fn compare(seeds: u64, predicates: usize) -> [usize; 3] {
    let mut counts = [0; 3];
    for seed in 0..std::env::var("SEEDS").map_or(seeds, |it| it.parse().expect("a number")) {
        let rng = &mut Rng::with_seed(seed);
        let definitions = Definitions::random(rng);
        let top = [Call(rng.usize(..3), 1, rng.usize(..2))];
        let lemmas: Vec<_> = (0..8).map(|_| lemma(rng, predicates)).collect();
        let mut text = definitions.text(&top);
        for (number, (left, goal)) in lemmas.iter().enumerate() {
            text += &format!("lemma l{number}: {} |- {}.\n", show(left), show(goal));
        }
        let faults = check(&text).0.diagnostics;
        let of = |item: String| {
            faults.iter().find(move |it| it.item == Some(item.clone()) && it.code != Code::Vacuous)
        };
        for (number, lemma) in lemmas.iter().enumerate() {
            let (outcome, is_right) = match of(format!("l{number}")) {
                None => (
                    0,
                    !definitions
                        .models(&lemma.0, rng)
                        .iter()
                        .any(|it| definitions.refutes(lemma, it.0, &it.1)),
                ),
                Some(fault) if fault.code == Code::Undecided => (2, true),
                Some(fault) => {
                    let (values, heap) = counterexample(fault);
                    (1, definitions.refutes(lemma, values, &heap))
                }
            };
            assert!(is_right, "l{number} at seed {seed}:\n{text}");
            counts[outcome] += 1;
        }
        let lacks = |code| {
            !faults
                .iter()
                .any(|it| it.item == Some("s".into()) && [code, Code::Undecided].contains(&it.code))
        };
        for (values, heap) in definitions.models(&top, rng) {
            let is_closed =
                heap.as_flattened().iter().chain([&values[1]]).all(|&it| it <= heap.len());
            let parts = definitions.remainders(&top, values, &heap, (2 << heap.len()) - 2);
            assert!(is_closed || !lacks(Code::OpenShape), "open at seed {seed}:\n{text}");
            assert!(
                parts.iter().all(|&it| it == 0) || !lacks(Code::AmbiguousShape),
                "ambiguous at seed {seed}:\n{text}"
            );
        }
    }
    println!("proved, refuted and undecided: {counts:?}");
    counts
}

#[test]
fn list_segments_are_always_decided_and_rightly() {
    let [proved, refuted, undecided] = compare(12, 1);
    assert!(proved > 20 && refuted > 20 && undecided == 0);
}

#[test]
fn random_definitions_get_no_wrong_answer() {
    let [proved, refuted, undecided] = compare(12, 3);
    assert!(proved > 10 && refuted > 20 && undecided * 10 < proved + refuted);
}
