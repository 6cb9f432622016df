#!/usr/bin/env python3
"""Compares resverify with cvc5's theory of bags on seeded random lemmas.

Usage: against_cvc5.py BINARY [COUNT [SEED]]. Needs PyPI's `cvc5`. Exits with 1 if one proves a
lemma that the other refutes, or if resverify leaves one undecided.
"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import cvc5  # type: ignore[import-untyped, import-not-found, unused-ignore]

PARAMS = "a: res{}, b: res{}, c: res{}, x: res, y: res, n: int"
PRELUDE = """(set-logic ALL) (declare-sort R 0)
(declare-const a (Bag R)) (declare-const b (Bag R)) (declare-const c (Bag R))
(declare-const x R) (declare-const y R) (declare-const n Int) (assert (>= n 0))
"""
BAG_OPERATORS = {
    "+": "bag.union_disjoint",
    "-": "bag.difference_subtract",
    "&": "bag.inter_min",
    "|": "bag.union_max",
}


class Term(NamedTuple):
    """One term in both languages."""

    anf: str
    smt: str


def leaf(rng: random.Random, *names: str) -> Term:
    name = rng.choice(names)
    return Term(name, name)


def infix(sign: str, symbol: str, left: Term, right: Term) -> Term:
    return Term(f"({left.anf} {sign} {right.anf})", f"({symbol} {left.smt} {right.smt})")


def bag(rng: random.Random, depth: int) -> Term:
    if depth > 0 and rng.random() < 0.65:
        sign = rng.choice(list(BAG_OPERATORS))
        return infix(sign, BAG_OPERATORS[sign], bag(rng, depth - 1), bag(rng, depth - 1))
    if rng.random() < 0.25:
        name, count = leaf(rng, "x", "y"), leaf(rng, "0", "1", "2", "n")
        return Term(f"{{{name.anf}: {count.anf}}}", f"(bag {name.smt} {count.smt})")
    return leaf(rng, "a", "a", "b", "c")


def number(rng: random.Random, depth: int) -> Term:
    if depth > 0 and rng.random() < 0.3:
        return infix("+", "+", number(rng, depth - 1), number(rng, depth - 1))
    if rng.random() < 0.3:
        return leaf(rng, "0", "1", "2", "n")
    of, name = bag(rng, 1), leaf(rng, "x", "y")
    return Term(f"count({of.anf}, {name.anf})", f"(bag.count {name.smt} {of.smt})")


def atom(rng: random.Random, depth: int) -> Term:
    kind = rng.randrange(10)
    if kind < 5:
        return infix("<=", "bag.subbag", bag(rng, depth), bag(rng, depth))
    if kind < 7:
        return infix("==", "=", bag(rng, depth), bag(rng, depth))
    if kind < 9:
        return infix("<=", "<=", number(rng, 1), number(rng, 1))
    return infix("==>", "=>", atom(rng, 1), atom(rng, 1))


def cvc5_verdict(requires: list[Term], ensures: Term) -> str:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", "5000")
    script = PRELUDE + "".join(f"(assert {each.smt})" for each in requires)
    parser = cvc5.InputParser(solver)
    language = cvc5.InputLanguage.SMT_LIB_2_6
    parser.setStringInput(language, f"{script}(assert (not {ensures.smt}))", "lemma")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    answer = solver.checkSat()
    return "verified" if answer.isUnsat() else "failed" if answer.isSat() else "unknown"


def text(index: int, requires: list[Term], ensures: Term) -> str:
    clauses = "".join(f" requires {each.anf}" for each in requires)
    return f"lemma l{index}({PARAMS}) requires n >= 0{clauses} ensures {ensures.anf};\n"


def main() -> int:
    binary = sys.argv[1]
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 2000
    rng = random.Random(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
    lemmas = [([atom(rng, 1) for _ in range(rng.randrange(4))], atom(rng, 2)) for _ in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lemmas.anf")
        path.write_text("".join(text(index, *lemma) for index, lemma in enumerate(lemmas)))
        done = subprocess.run([binary, path, "--format", "json"], capture_output=True, check=False)
    items = json.loads(done.stdout)["files"][0]["items"]

    tally: Counter[str] = Counter()
    faults = 0
    for index, (lemma, item) in enumerate(zip(lemmas, items, strict=True)):
        ours, theirs = item["verdict"], cvc5_verdict(*lemma)
        tally[f"resverify {ours}, cvc5 {theirs}"] += 1
        if ours == "unknown" or theirs not in (ours, "unknown"):
            print(f"resverify {ours}, cvc5 {theirs}: {text(index, *lemma)}", end="")
            faults += 1
    for outcome, times in sorted(tally.items()):
        print(f"{times:5} {outcome}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
