#!/usr/bin/env python3
"""Checks a program of 1,000 functions and 200 scopes, and one a tenth its size.

Usage: bench/protocols.py target/release/resverify

Each scope has five functions: a loop, a recursion, and a pair of tests that must agree. In the
`plain` workload both are `true`, in `flags` one flag, and in `solver` two comparisons that mean the
same. Times are CPU seconds with one job, the least of several runs.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 5
MOST_RATIO = 12
PRELUDE = """
extern fn coin() -> (b: bool);
class Db {
  effects begin, query, commit;
  private fn connect();
  private fn close();
  fn begin() asserts begin;
  fn query() asserts query;
  fn commit() asserts commit;
  scoped fn session() permits [(query | begin query* commit)*] {
    enter { this.connect(); }
    finally { this.close(); }
  }
}
"""
WORKLOADS = {
    "plain": ("true", "true"),
    "flags": ("atomic", "atomic"),
    "solver": ("size > {n}", "size >= {n} + 1"),
}


def unit(n: int, tests: tuple[str, str]) -> str:
    first, second = (test.format(n=n) for test in tests)
    return f"""
fn scan{n}(db: Db) {{ while coin() {{ db.query(); }} }}
fn descend{n}(db: Db) {{ db.query(); if coin() {{ descend{n}(db); }} }}
fn work{n}(db: Db) {{ if coin() {{ scan{n}(db); }} else {{ descend{n}(db); }} }}
fn batch{n}(db: Db, size: int) {{
  let atomic = coin();
  if {first} {{ db.begin(); }}
  work{n}(db);
  if {second} {{ db.commit(); }}
}}
fn serve{n}(size: int) {{
  let db = new Db();
  scope db.session() {{ batch{n}(db, size); scan{n}(db); }}
}}
"""


def program(scopes: int, tests: tuple[str, str]) -> str:
    calls = "".join(f"  serve{n}(size);\n" for n in range(scopes))
    units = "".join(unit(n, tests) for n in range(scopes))
    return f"{PRELUDE}{units}\nfn main(size: int) {{\n{calls}}}\n"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(binary: Path, path: Path) -> float:
    before = children_seconds()
    subprocess.run([binary, "check", "--jobs", "1", path], check=True, capture_output=True)
    return children_seconds() - before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    print(f"{'workload':<10}{'100 functions':>15}{'1,000 functions':>17}{'ratio':>7}")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.anf")
        for name, tests in WORKLOADS.items():
            times = []
            for scopes in (20, 200):
                path.write_text(program(scopes, tests), encoding="utf-8")
                times.append(min(seconds(binary, path) for _ in range(RUNS)))
            small, large = times
            worst = max(worst, large / small)
            print(f"{name:<10}{small:>13.3f} s{large:>15.3f} s{large / small:>7.1f}")
    return int(worst > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
