//! Picks a linear form to split on, where the simplex has found values that are not whole.
//!
//! Splitting on single unknowns can go on for ever, as on `2x = 2y + 1`. Bringing the constraints
//! that pin the values down to triangular form shows a better one (Dillig, Dillig and Aiken, "Cuts
//! from Proofs").

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use logic::OrderedSet;
use rustc_hash::FxHashSet;

use super::arithmetic::{Form, alone};
use super::simplex::Simplex;

/// A split with larger factors than this only makes the next ones larger still.
const MOST_BITS: usize = 24;

/// A form with whole factors and its value, which is not whole. `turn` varies the choice.
pub fn fractional(forms: &OrderedSet<Form>, simplex: &Simplex, turn: u64) -> Option<(Form, RBig)> {
    let unknowns = || 0..forms.len();
    let is_open = |&unknown: &usize| forms[unknown].len() == 1 && !simplex.value(unknown).is_int();
    let open: Vec<_> = unknowns().filter(is_open).collect();
    let chosen = *open.get((turn as usize / 2).checked_rem(open.len())?)?;

    let value = |form: &Form| {
        let part =
            |(&term, n): (_, &IBig)| Some(simplex.value(forms.get_index_of(&alone(term))?) * n);
        form.iter().filter_map(part).fold(RBig::ZERO, |sum, part| sum + part)
    };
    let among = |pinned: Vec<usize>| {
        determined(pinned.into_iter().map(|unknown| forms[unknown].clone()).collect(), &value)
    };
    let by_equations = among(unknowns().filter(|&unknown| simplex.is_fixed(unknown)).collect());
    let by_bounds = || {
        let mut tight: Vec<_> = simplex.row(chosen)?.keys().copied().collect();
        tight.sort_by_key(|&unknown| (!simplex.is_fixed(unknown), forms[unknown].len() == 1));
        among(tight).filter(|form| form.values().all(|n| n.bit_len() <= MOST_BITS))
    };
    let form = by_equations.or_else(|| turn.is_multiple_of(2).then(by_bounds).flatten());
    let form = form.unwrap_or_else(|| forms[chosen].clone());
    Some((form.clone(), value(&form)))
}

/// A form whose value follows from those of `pinned`, and is not whole.
fn determined(mut pinned: Vec<Form>, value: &impl Fn(&Form) -> RBig) -> Option<Form> {
    // The unknowns are changed in steps that keep them whole; each is a form in the original ones.
    let mut meanings = BTreeMap::<usize, Form>::new();
    let mut settled = FxHashSet::default();
    pinned.reverse();
    while let Some(mut form) = pinned.pop() {
        form.retain(|unknown, _| !settled.contains(unknown));
        while let Some((&least, divisor)) = form.iter().min_by_key(|(_, n)| n.unsigned_abs()) {
            let others = form.iter().filter(|(other, _)| **other != least);
            let quotients: Form = others.map(|(&other, n)| (other, n / divisor)).collect();
            let mut meaning = meanings.remove(&least).unwrap_or_else(|| alone(least));
            if quotients.is_empty() {
                if !value(&meaning).is_int() {
                    return Some(meaning);
                }
                settled.insert(least);
                break;
            }
            for (&other, quotient) in &quotients {
                add(&mut meaning, quotient, meanings.get(&other).unwrap_or(&alone(other)));
            }
            meanings.insert(least, meaning);
            for later in pinned.iter_mut().chain([&mut form]) {
                if let Some(factor) = later.get(&least) {
                    add(later, &-factor, &quotients);
                }
            }
        }
    }
    None
}

fn add(form: &mut Form, factor: &IBig, other: &Form) {
    other.iter().for_each(|(&term, n)| *form.entry(term).or_default() += factor * n);
    form.retain(|_, n| !n.is_zero());
}
