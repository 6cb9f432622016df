//! Theorem 1 of Rot et al.: the abstract and the concrete semantics can do the same steps, and
//! have the same heap in view after each.

use fastrand::Rng;

use super::{compile, generate};
use crate::heap::{Heap, Packer};
use crate::program::Point;
use crate::replay::Machine;
use crate::search::{Move, Space};

fn view(heap: &Heap) -> Vec<u8> {
    let mut heap = heap.clone();
    heap.cuts.clear();
    Packer::default().pack(Point::END, &heap).to_vec()
}

#[test]
fn abstract_and_concrete_runs_stay_in_step() {
    let mut returns_with_cut_points = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let text = generate::text(&generate::program(rng));
        let program = compile(&text);
        let (mut space, mut machine) = (Space::new(&program, usize::MAX), Machine::new(&program));
        let (mut head, mut callers) = (Space::START, Vec::new());
        for _ in 0..100 {
            let heap = space.heap(head);
            assert_eq!(view(heap), view(&machine.heap), "{text}");
            let has_cut_points = !heap.cuts.is_empty();
            space.expand(head, usize::MAX).unwrap();
            let moves: Vec<_> = space.moves(head).map(|index| space.get(index)).collect();
            let acts = moves.iter().map(|it| match *it {
                Move::Step(act, _) | Move::Call(act, _) | Move::Return(act, _) => act,
                Move::NilWrite(act) | Move::Escape(act) => act,
            });
            let acts: Vec<_> = acts.collect();
            assert_eq!(acts, machine.enabled(), "{text}");
            let Some(choice) = rng.choice(0..acts.len()) else { break };
            let next = match moves[choice] {
                Move::Step(_, next) => Some(next),
                Move::Call(act, entry) => {
                    callers.push((head, act));
                    Some(entry)
                }
                Move::Return(_, left) => {
                    returns_with_cut_points += usize::from(has_cut_points);
                    match callers.pop() {
                        Some((caller, call)) => space.resume(caller, call, left),
                        None => Some(space.end(head)),
                    }
                }
                Move::NilWrite(_) | Move::Escape(_) => None,
            };
            assert_eq!(next.is_some(), machine.step(acts[choice]).is_some(), "{text}");
            let Some(next) = next else { break };
            head = next;
        }
    }
    assert!(returns_with_cut_points > 500, "{returns_with_cut_points}");
}
