//! On single runs, the automata, the direct evaluation and the oracle all agree.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generate::{self, DECLARATIONS, Ltl, Path, VARIABLES};
use super::{compile, tableau};
use crate::ltl::{Automaton, Truth, evaluate};
use crate::program::Property;

/// A letter has one bit for each variable, which is the value of the atom that tests it.
fn letter(property: &Property, text: &str, bits: u8) -> Vec<bool> {
    let variable =
        |atom: &str| VARIABLES.iter().position(|it| atom == format!("{{{it}}}")).unwrap();
    property.atoms.iter().map(|(_, span)| bits >> variable(&text[span.range()]) & 1 == 1).collect()
}

fn case(rng: &mut Rng) -> (Ltl, String, Property) {
    let size = rng.usize(1..11);
    let formula = generate::formula(rng, size, |rng| Path::Test(rng.usize(1..4), true));
    let text = format!("{DECLARATIONS} main :: skip property p: {};", formula.text());
    let property = compile(&text).properties.remove(0);
    (formula, text, property)
}

fn successors(automaton: &mut Automaton, state: u32, letter: &[bool]) -> Vec<u32> {
    let letter = automaton.letter(letter.to_vec());
    automaton.read(state, letter).ok().unwrap().map(|index| automaton.target(index)).collect()
}

fn accepts(automaton: &mut Automaton, letters: &[&[bool]], edges: &[Vec<usize>]) -> bool {
    let reachable = |automaton: &mut Automaton, start: (u32, usize)| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some((state, at)) = pending.pop() {
            let next = successors(automaton, state, letters[at]).into_iter();
            pending.extend(next.map(|state| (state, edges[at][0])).filter(|&it| seen.insert(it)));
        }
        seen
    };
    let mut all = reachable(automaton, (Automaton::START, 0)).into_iter();
    all.any(|pair| automaton.is_accepting(pair.0) && reachable(automaton, pair).contains(&pair))
}

#[test]
fn automata_accept_the_lassos_that_break_the_formula() {
    for seed in 0..1200 {
        let rng = &mut Rng::with_seed(seed);
        let (formula, text, property) = case(rng);
        let mut automaton = Automaton::of_negation(&property.formula);
        for length in [1, 3, 6] {
            let (bits, repeat) =
                (Vec::from_iter((0..length).map(|_| rng.u8(..))), rng.usize(..length));
            let edges: Vec<_> = (1..length).chain([repeat]).map(|next| vec![next]).collect();
            let holds =
                |at: usize, path: &Path| matches!(path, Path::Test(x, _) if bits[at] >> x & 1 == 1);
            let is_broken = tableau::is_broken(&formula, &edges, holds);

            let letters: Vec<_> = bits.iter().map(|&it| letter(&property, &text, it)).collect();
            let letters: Vec<_> = letters.iter().map(Vec::as_slice).collect();
            let value = evaluate(&property.formula, &letters, Some(repeat));
            assert_eq!(value, (!is_broken).into(), "seed {seed}: {text}");
            assert_eq!(accepts(&mut automaton, &letters, &edges), is_broken, "seed {seed}: {text}");
            let early = evaluate(&property.formula, &letters, None);
            assert!(early == Truth::Open || early == value, "seed {seed}: {text}");
        }
    }
}

#[test]
fn automata_settle_on_the_beginnings_that_refute_the_formula() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (_, text, property) = case(rng);
        let mut automaton = Automaton::of_negation(&property.formula);
        let (mut states, mut letters) = (vec![Automaton::START], Vec::new());
        for _ in 0..5 {
            let letter = letter(&property, &text, rng.u8(..));
            states =
                states.iter().flat_map(|&it| successors(&mut automaton, it, &letter)).collect();
            letters.push(letter);
            let letters: Vec<_> = letters.iter().map(Vec::as_slice).collect();
            let is_refuted = evaluate(&property.formula, &letters, None) == Truth::False;
            let is_settled = states.iter().any(|&state| automaton.is_settled(state));
            assert_eq!(is_settled, is_refuted, "seed {seed}: {text}");
        }
    }
}
