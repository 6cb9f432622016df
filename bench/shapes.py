"""The `.shape` prover on growing lemmas, and the matcher on growing lists."""

import json
import random
import statistics
import sys

from measure import Bench, duration, head, row, time_and_memory

SIGNATURE = """
list {
  struct item : (+,sf) ptr(item) -> (- int, (-,sf) ptr(item)) -> o.
  list : (+,sf) ptr(item) -> o.
  upto : (+,sf) ptr(item) -> (+,unsfsf) ptr(item) -> o.
  count : (+,sf) ptr(item) -> - int -> o.
  list A o- A = 0; item A (V, B), list B.
  upto A Z o- A = Z; not (A = Z), item A (V, B), upto B Z.
  count A N o- A = 0, N = 0; item A (V, B), count B M, N = M + 1.
}
"""

COUNTING = """
list main(int $n) {
  list $l;
  $l := [root 0];
  while $n > 0, $l:[root a, list a] do { $l := {b}[root b, item b ($n, a), list a]; $n := $n - 1 };
  if $l?[root a, count a n] then print n;
  return $l;
}
"""

LEMMAS = 50


def segment_lemma(size: int, rng: random.Random) -> str:
    """Cells and segments along a random graph, and a goal that joins paths of them."""
    places = range(1, size + 1)
    successor = {at: rng.choice([to for to in places if to != at]) for at in places}
    left = [
        f"upto X{at} X{to}" if rng.random() < 0.3 else f"item X{at} (0, X{to})"
        for at, to in successor.items()
    ]
    goal = []
    while successor:
        start = rng.choice(list(successor))
        end = successor.pop(start)
        while end in successor and successor[end] != start and rng.random() < 0.5:
            end = successor.pop(end)
        goal.append(f"upto X{start} X{end}")
    return f"lemma joined: {', '.join(left)} |- {', '.join(goal)}."


def run(bench: Bench) -> None:
    head("atoms in each of 50 list-segment lemmas", "median", "worst", "undecided")
    for size in (10, 20, 40):
        rng, costs = random.Random(size), []
        for _ in range(LEMMAS):
            program = bench.write("lemma.shape", SIGNATURE + segment_lemma(size, rng))
            costs.append(bench.once(bench.binary, "--format", "json", program, may_fail=True))
        times = [cost.wall for cost in costs]
        undecided = sum(json.loads(cost.output)["verdict"] == "unknown" for cost in costs)
        row(size, duration(statistics.median(times)), duration(max(times)), undecided)

    head("cells of a list that is built and matched", "cost")
    program = bench.write("list.shape", SIGNATURE + COUNTING)
    for length in (100_000, 1_000_000):
        cost = bench.measure(bench.binary, "run", program, "--args", [length])
        if cost.output.strip() != str(length):
            sys.exit(f"the list of {length} cells was counted as {cost.output!r}")
        row(f"{length:,}", time_and_memory(cost))
