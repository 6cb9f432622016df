use fastrand::Rng;

use crate::support::*;

#[test]
fn garbled_input_is_refused_or_compiles_and_prints() {
    let is_gap = |c: char| !c.is_alphanumeric();
    let pieces: Vec<&str> = (SAMPLER.split_inclusive(is_gap))
        .flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.find(is_gap).unwrap_or(0))))
        .filter(|piece| !piece.is_empty())
        .collect();
    let words: Vec<_> = (0..pieces.len()).filter(|&at| !pieces[at].contains(is_gap)).collect();
    let mut rng = Rng::with_seed(3);
    let mut compiled = 0;
    for _ in 0..600 {
        let mut text = pieces.clone();
        let [at, other] = [(); 2].map(|()| rng.usize(..pieces.len()));
        match rng.u8(..8) {
            0 => text[at] = "",
            1 => text.insert(at, pieces[other]),
            2 => text.swap(at, other),
            3 => _ = text.drain(at.min(other)..at.max(other)),
            // Swapping a word for one nearby often gets past the parser.
            _ => {
                let word = rng.usize(10..words.len());
                text[words[word]] = pieces[words[word - rng.usize(1..10)]];
            }
        }
        let text = text.concat();
        match try_compile(&text) {
            Ok(_) => compiled += accepted(&text).functions.len().min(1),
            Err(errors) => assert!(!errors.is_empty(), "{text}"),
        }
    }
    assert!(compiled > 20, "{compiled}");
}

#[test]
fn every_prefix_is_refused_with_a_reason_or_compiles() {
    for (end, _) in SAMPLER.char_indices().step_by(3) {
        assert!(!try_compile(&SAMPLER[..end]).is_err_and(|errors| errors.is_empty()), "{end}");
    }
}
