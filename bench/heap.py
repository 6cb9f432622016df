"""Heap bounds for 100 and for 1,000 functions, and for a chain with a bound of 2^40."""

import json
import sys

from measure import Bench, duration, head, row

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


def seconds(bench: Bench, text: str, bound: int) -> float:
    cost = bench.verify("heap.anf", text, "--format", "json")
    items = json.loads(cost.output)["files"][0]["items"]
    found = [item.get("heap_bound") for item in items if item["name"] == "main"]
    if found != [bound]:
        sys.exit(f"expected the bound {bound}, found {found}")
    return cost.wall


def run(bench: Bench) -> None:
    head("calls", "100 functions", "1,000 functions", "ratio")
    for name, shape in {"one deep chain": deep, "a tree": tree, "one cycle": ring}.items():
        small, large = (seconds(bench, *shape(count)) for count in (100, 1000))
        row(name, duration(small), duration(large), f"{large / small:.1f}")
        bench.aim(large <= MOST_GROWTH * small, f"linear growth of heap bounds for {name}")
    print(f"\nA chain of 40, with the bound 2^40: {duration(seconds(bench, *chain(40)))}")
