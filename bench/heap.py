#!/usr/bin/env python3
"""Infers heap bounds for 100 and for 1,000 functions, and for a chain with a bound of 2^40.

Usage: bench/heap.py target/release/resverify

Each figure is the least CPU time of a few runs on one worker. The exit code is 1 if a bound is
wrong, or if 1,000 functions take more than 12 times as long as 100.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

RUNS = 3
MOST_GROWTH = 12
HOST = "extern fn coin() -> (b: bool);\n"


def handler(name: str, then: str) -> str:
    """Holds one cell during `then`, after a stretch in which a flag says whether it holds two."""
    return f"""fn {name}() {{
  let own = malloc();
  let traced = coin();
  var trace: ptr = null;
  if traced {{ trace = malloc(); }}
  while coin() {{ *own = trace; }}
  if traced {{ free(trace); }}
  {then}
  free(own);
}}
"""


def deep(count: int) -> tuple[str, int]:
    """Each function calls the next."""
    calls = [f"f{n + 1}();" for n in range(count - 1)] + [""]
    functions = "".join(handler(f"f{n}", call) for n, call in enumerate(calls))
    return f"{HOST}{functions}fn main() {{ while true {{ f0(); }} }}\n", count + 1


def tree(count: int) -> tuple[str, int]:
    """Each function calls one of two others."""

    def call(n: int) -> str:
        return f"f{n}();" if n <= count else ""

    functions = "".join(
        handler(f"f{n}", f"if coin() {{ {call(2 * n)} }} else {{ {call(2 * n + 1)} }}")
        for n in range(1, count + 1)
    )
    return f"{HOST}{functions}fn main() {{ while true {{ f1(); }} }}\n", count.bit_length() + 1


def ring(count: int) -> tuple[str, int]:
    """All functions are one call cycle, and hand a cell round it."""
    functions = "".join(
        f"fn f{n}(old: ptr) {{ let next = malloc(); free(old); f{(n + 1) % count}(next); }}\n"
        for n in range(count)
    )
    return f"{functions}fn main() {{ f0(malloc()); }}\n", 2


def chain(count: int) -> tuple[str, int]:
    """Each function calls the next twice, and the last one allocates."""
    functions = "".join(f"fn f{n}() {{ f{n + 1}(); f{n + 1}(); }}\n" for n in range(count))
    return f"{functions}fn f{count}() {{ malloc(); }}\nfn main() {{ f0(); }}\n", 1 << count


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(binary: Path, text: str, bound: int) -> float:
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.anf")
        path.write_text(text)
        for _ in range(RUNS):
            before = cpu_seconds()
            command = [str(binary), "--format", "json", "--jobs", "1", str(path)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            times.append(cpu_seconds() - before)
            items = json.loads(done.stdout)["files"][0]["items"]
            found = [item.get("heap_bound") for item in items if item["name"] == "main"]
            if done.returncode != 0 or found != [bound]:
                sys.exit(f"expected the bound {bound}, found {found}")
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    shapes: list[Callable[[int], tuple[str, int]]] = [deep, tree, ring]
    growths = []
    print("| calls | 100 functions | 1,000 functions | ratio |\n|---|---|---|---|")
    for shape in shapes:
        small, large = (measure(binary, *shape(count)) for count in (100, 1000))
        growths.append(large / small)
        print(f"| {shape.__name__} | {small:.2f} s | {large:.2f} s | {large / small:.1f} |")
    print(f"\nchain of 40, bound 2^40: {measure(binary, *chain(40)):.2f} s")
    return int(max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
