#!/usr/bin/env python3
"""Times the `.shape` prover and matcher. Usage: shapes.py target/release/resverify"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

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


def timed(*command: object) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    return time.perf_counter() - start, done.stdout


def segment_lemma(size: int, rng: random.Random) -> str:
    """Cells and segments along a random graph, and a goal that joins paths of them."""
    successor = {at: rng.choice([to for to in range(1, size + 1) if to != at]) for at in range(1, size + 1)}
    left = [f"upto X{at} X{to}" if rng.random() < 0.3 else f"item X{at} (0, X{to})" for at, to in successor.items()]
    goal = []
    while successor:
        start = rng.choice(list(successor))
        end = successor.pop(start)
        while end in successor and successor[end] != start and rng.random() < 0.5:
            end = successor.pop(end)
        goal.append(f"upto X{start} X{end}")
    return f"lemma joined: {', '.join(left)} |- {', '.join(goal)}."


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "bench.shape")
        for size in (10, 20, 40):
            rng, times, verdicts = random.Random(size), [], Counter[str]()
            for _ in range(LEMMAS):
                program.write_text(SIGNATURE + segment_lemma(size, rng), encoding="utf-8")
                seconds, report = timed(binary, "check", program, "--format", "json")
                times.append(seconds)
                verdicts[json.loads(report)["verdict"]] += 1
            median, worst = sorted(times)[LEMMAS // 2], max(times)
            print(f"{LEMMAS} segment lemmas of {size} atoms: median {median:.3f} s, worst {worst:.3f} s, {dict(verdicts)}")

        program.write_text(SIGNATURE + COUNTING, encoding="utf-8")
        for length in (250_000, 500_000, 1_000_000):
            seconds, output = timed(binary, "run", program, "--args", [length])
            if output.strip() != str(length):
                sys.exit(f"the list of {length} cells was counted as {output!r}")
            print(f"build and match a list of {length:,} cells: {seconds:.2f} s")

    for example in sorted((Path(__file__).parent.parent / "examples" / "shapes").glob("*.shape")):
        seconds, report = timed(binary, "check", example, "--format", "json")
        print(f"{example.name}: {json.loads(report)['verdict']} in {seconds:.3f} s")


if __name__ == "__main__":
    main()
