"""A program of 1,000 functions and 200 scopes, and one a tenth its size.

Each scope has five functions: a loop, a recursion, and a pair of tests that must agree. In the
`plain` workload both are `true`, in `flags` one flag, and in `solver` two comparisons that mean the
same.
"""

from measure import Bench, duration, head, row

MOST_GROWTH = 12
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


def run(bench: Bench) -> None:
    head("tests", "100 functions", "1,000 functions", "ratio")
    for name, tests in WORKLOADS.items():
        small, large = (bench.verify("scopes.anf", program(n, tests)).wall for n in (20, 200))
        row(name, duration(small), duration(large), f"{large / small:.1f}")
        bench.aim(large <= MOST_GROWTH * small, f"linear growth of protocols, {name}")
