#!/usr/bin/env python3
"""Checks `.shy` programs of over a million states, and their Promela twins with Spin.

Usage: bench/temporal.py target/release/resverify

Both programs of a pair come from one description, statement for statement. Every object is held by
a global of its own, so Spin needs no allocator and both tools see the same states. Spin's time
includes generating and compiling its verifier. Needs `spin` and `gcc`.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Workload:
    """A list of `objects` from `head` to `tail`, and then any of `turns` for ever."""

    name: str
    objects: int
    turns: list[str]
    formula: str
    claim: str


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


VARIABLES = ["head", "tail", "mark", "x", "y"]
TAKE = "x := head; head := head.next"
SHUFFLE = [
    f"{TAKE}; x.next := nil; tail.next := x; tail := x; x := nil",
    f"{TAKE}; y := head.next; x.next := y; head.next := x; y := nil; x := nil",
    "mark := o1",
    "mark := o2",
]
REWIRE = ["x := x.next", "x := head", "y := x", "x.next := y", *(f"y := o{n}" for n in range(2, 7))]
WORKLOADS = [
    Workload("queue, safety", 8, SHUFFLE, "G {next*.nil}", "[] acyclic"),
    Workload("queue, liveness", 8, SHUFFLE, "G F {!x}", "[] <> (x == 0)"),
    Workload("rewiring, safety", 6, REWIRE, "G ({!y} || !{!head})", "[] (y == 0 || head != 0)"),
]


def setup(work: Workload) -> list[str]:
    last = work.objects
    return [
        *(f"o{n} := new" for n in range(1, last + 1)),
        *(f"o{n}.next := o{n + 1}" for n in range(1, last)),
        f"tail := o{last}",
        "head := o1",
    ]


def shy(work: Workload) -> str:
    names = VARIABLES + [f"o{n}" for n in range(1, work.objects + 1)]
    turns = (f"[x != nil] {turn}" if turn.startswith("x.") else turn for turn in work.turns)
    return (
        f"globals {', '.join(names)};\nfields next;\n"
        f"main :: {'; '.join(setup(work))};\n  while head != nil ({' + '.join(turns)})\n"
        f"property p: {work.formula};\n"
    )


def translate(statements: str) -> str:
    """Objects are indexes into the array `nx`, and 0 is nil."""
    text = re.sub(r"o(\d+) := new", r"skip", statements)
    text = re.sub(r"(\w+)\.next", r"nx[\1]", text)
    return re.sub(r"\bo(\d+)", r"\1", text).replace("nil", "0").replace(":=", "=")


def promela(work: Workload) -> str:
    size = work.objects
    acyclic = " && ".join(f"{'nx[' * size}{n}{']' * size} == 0" for n in range(1, size + 1))
    turns = (
        f"d_step {{ x != 0; {translate(turn)} }}" if turn.startswith("x.") else translate(turn)
        for turn in work.turns
    )
    return (
        f"byte {', '.join(VARIABLES)}, nx[{size + 1}];\n#define acyclic ({acyclic})\n"
        f"active proctype run_it() {{\n  {translate('; '.join(setup(work)))};\n"
        # Spin leaves a variable out of its states unless something reads it.
        f"  do :: {' :: '.join(turns)} :: mark + tail < 0 od\n}}\n"
        f"ltl p {{ {work.claim} }}\n"
    )


def measure(command: list[str], folder: Path) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"`{' '.join(command)}` failed:\n{output}")
    seconds = time.perf_counter() - start
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, output)


def find(pattern: str, cost: Cost) -> int:
    found = re.search(pattern, cost.output)
    if not found:
        sys.exit(f"expected /{pattern}/ in:\n{cost.output}")
    return int(found[1])


def report(tool: str, states: int, costs: list[Cost]) -> None:
    seconds = sum(cost.seconds for cost in costs)
    cpu_seconds = sum(cost.cpu_seconds for cost in costs)
    print(
        f"  {tool:<18}{states:>10,} states {seconds:6.2f} s ({cpu_seconds:5.2f} s CPU)"
        f"{states / seconds:>11,.0f} states/s {costs[-1].peak_bytes / states:5.0f} bytes/state"
    )


def compare(binary: Path, work: Workload, folder: Path) -> None:
    (folder / "model.shy").write_text(shy(work), encoding="utf-8")
    (folder / "model.pml").write_text(promela(work), encoding="utf-8")
    print(work.name)
    ours = measure([str(binary), "check", "-v", "--color", "never", "model.shy"], folder)
    states = find(r"states=(\d+)", ours)
    report("resverify", states, [ours])
    is_liveness = "<>" in work.claim
    commands = [
        ["spin", "-a", "model.pml"],
        ["gcc", "-O2", *([] if is_liveness else ["-DSAFETY"]), "-w", "-o", "pan", "pan.c"],
        ["./pan", *(["-a"] if is_liveness else []), "-n", "-m3000000"],
    ]
    theirs = [measure(command, folder) for command in commands]
    if find(r"errors: (\d+)", theirs[-1]) or "too small" in theirs[-1].output:
        sys.exit(f"Spin did not verify the twin:\n{theirs[-1].output}")
    report("spin", states, theirs)
    report("spin, search only", states, theirs[-1:])
    stored = find(r"(\d+) states, stored", theirs[-1])
    print(f"  Spin stored {stored:,} states, counting those of its claim")


def main() -> None:
    parser = argparse.ArgumentParser(description="Compares the `.shy` checker with Spin.")
    parser.add_argument("binary", type=Path, help="a release build of resverify")
    binary = parser.parse_args().binary.resolve()
    if not (shutil.which("spin") and shutil.which("gcc")):
        sys.exit("this needs `spin` and `gcc` on the path")
    with tempfile.TemporaryDirectory() as folder:
        for work in WORKLOADS:
            compare(binary, work, Path(folder))


if __name__ == "__main__":
    main()
