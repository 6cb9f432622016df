"""`.shy` programs of growing size, and their Promela twins with Spin.

Both programs of a pair come from one description, statement for statement. Every object is held by
a global of its own, so Spin needs no allocator and both tools see the same states.
"""

import re
import sys
from dataclasses import dataclass

from measure import Bench, Cost, duration, head, row, time_and_memory


@dataclass(frozen=True)
class Workload:
    """A list of `objects` from `head` to `tail`, and then any of `turns` for ever."""

    name: str
    objects: int
    turns: list[str]
    formula: str
    claim: str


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
    Workload("queue, safety", 6, SHUFFLE, "G {next*.nil}", "[] acyclic"),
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


def find(pattern: str, cost: Cost) -> int:
    found = re.search(pattern, cost.output)
    if not found:
        sys.exit(f"expected /{pattern}/ in:\n{cost.output}")
    return int(found[1])


def compare(bench: Bench, work: Workload) -> None:
    ours = bench.verify("model.shy", shy(work), "-v", "--color", "never")
    bench.write("model.pml", promela(work))
    is_liveness = "<>" in work.claim
    commands = [
        ["spin", "-a", "model.pml"],
        ["gcc", "-O2", *([] if is_liveness else ["-DSAFETY"]), "-w", "-o", "pan", "pan.c"],
        ["./pan", *(["-a"] if is_liveness else []), "-n", "-m3000000"],
    ]
    theirs = [bench.measure(*command) for command in commands]
    if find(r"errors: (\d+)", theirs[-1]) or "too small" in theirs[-1].output:
        sys.exit(f"Spin did not verify the twin:\n{theirs[-1].output}")
    states = find(r"states=(\d+)", ours)
    whole = duration(sum(cost.wall for cost in theirs))
    row(work.name, f"{states:,}", time_and_memory(ours), whole, time_and_memory(theirs[-1]))


def run(bench: Bench) -> None:
    head("workload", "states", "resverify", "Spin, with compiling", "its search alone")
    for work in WORKLOADS:
        compare(bench, work)
