//! Random lemmas about multisets, arrays and integers, against brute force on small values.

mod lemma;

use fastrand::Rng;
use lemma::{Fragment, Lemma, World};

use crate::{report, setting};

struct Tally {
    verified: usize,
    failed: usize,
    unknown: usize,
}

fn campaign(fragment: Fragment, usual_count: u64) -> Tally {
    let mut rng = Rng::with_seed(setting("SEED", 1));
    let count = setting("LEMMAS", usual_count);
    let lemmas: Vec<_> = (0..count).map(|_| Lemma::plausible(fragment, &mut rng)).collect();
    let text: String = lemmas.iter().enumerate().map(|(at, lemma)| lemma.text(at)).collect();
    let file = report(&text);
    assert_ne!(file["verdict"], "invalid", "{file:#}");

    let mut tally = Tally { verified: 0, failed: 0, unknown: 0 };
    for (at, lemma) in lemmas.iter().enumerate() {
        let (item, shown) = (&file["items"][at], lemma.text(at));
        if item["verdict"] == "failed" {
            let mut errors = file["diagnostics"].as_array().expect("diagnostics").iter();
            let error = errors.find(|error| error["item"] == item["name"]).expect("an error");
            let world = World::from_json(&error["counterexample"]["args"]);
            assert!(lemma.is_false_in(&world), "{shown}is not false at {world:?}");
            tally.failed += 1;
            continue;
        }
        let small = World::small(&mut rng).take(6000).find(|world| lemma.is_false_in(world));
        assert!(small.is_none(), "{shown}is {}, but false at {small:?}", item["verdict"]);
        if item["verdict"] == "verified" {
            tally.verified += 1;
        } else {
            println!("unknown: {shown}");
            tally.unknown += 1;
        }
    }
    println!("{} verified, {} failed, {} unknown", tally.verified, tally.failed, tally.unknown);
    assert!(tally.verified * 5 > lemmas.len() && tally.failed * 10 > lemmas.len());
    tally
}

#[test]
fn multisets_and_linear_integers_are_always_decided() {
    assert_eq!(campaign(Fragment::Multisets, 200).unknown, 0);
}

#[test]
fn sizes_are_decided() {
    assert_eq!(campaign(Fragment::Sizes, 80).unknown, 0);
}

#[test]
fn arrays_are_nearly_always_decided() {
    let tally = campaign(Fragment::Arrays, 30);
    assert!(tally.unknown * 20 <= tally.verified + tally.failed);
}
