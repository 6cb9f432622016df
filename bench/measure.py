"""What every benchmark shares: running a command, and printing a table."""

import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

RUNS = 5
# A slow command is repeated only until this much time has passed.
ENOUGH_SECONDS = 20


@dataclass(frozen=True)
class Cost:
    wall: float
    megabytes: float
    output: str


@dataclass
class Bench:
    binary: Path
    folder: Path
    missed: list[str] = field(default_factory=list)

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def once(self, *command: object, may_fail: bool = False) -> Cost:
        """GNU `time` reads the memory, since a child of this script starts with the script's."""
        peak = self.folder / "peak"
        words = ["time", "-q", "-f", "%M", "-o", str(peak), *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(
            words,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        wall = time.perf_counter() - start
        if done.returncode != 0 and not may_fail:
            sys.exit(f"`{' '.join(map(str, command))}` failed:\n{done.stdout}")
        return Cost(wall, int(peak.read_text()) / 1000, done.stdout)

    def measure(self, *command: object, may_fail: bool = False) -> Cost:
        """The median time of several runs, and their greatest memory."""
        costs: list[Cost] = []
        while len(costs) < RUNS and sum(cost.wall for cost in costs) < ENOUGH_SECONDS:
            costs.append(self.once(*command, may_fail=may_fail))
        return Cost(
            statistics.median(cost.wall for cost in costs),
            max(cost.megabytes for cost in costs),
            costs[-1].output,
        )

    def verify(self, name: str, text: str, *flags: str) -> Cost:
        return self.measure(self.binary, "check", *flags, self.write(name, text))

    def aim(self, is_met: bool, target: str) -> None:
        if not is_met:
            self.missed.append(target)


def copies(template: str, count: int) -> str:
    """`@` stands for the number of the copy, so that no two pose the same queries."""
    return "".join(template.replace("@", str(number)) for number in range(1, count + 1))


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.0f} ms"
    return f"{seconds:.1f} s"


def time_and_memory(cost: Cost) -> str:
    return f"{duration(cost.wall)}, {cost.megabytes:.0f} MB"


def head(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
