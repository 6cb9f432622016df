"""One `.anf` function with more and more statements, distinct resources or loops."""

from collections.abc import Callable

from measure import Bench, head, row, time_and_memory

STATEMENTS = (200, 2000)
SIZES = (10, 100, 200)
MOST_GROWTH = 15

COIN = "extern fn coin() -> (b: bool);\n"
BODY = """{
  let (rest, one) = split(m, {c: 1});
  consume(assertAtLeast(one, {c: 1}));
  return rest;
}
"""
BARE = f"fn spend(c: res, m: mgr) -> (rest: mgr) {BODY}"
SPEND = f"""fn spend(c: res, m: mgr) -> (rest: mgr)
  requires count(m, c) >= 1
  ensures m == rest + {{c: 1}}
{BODY}"""


def lines(template: str, count: int) -> str:
    """`@` stands for the number of the line, and `#` for that of the one before."""
    return "".join(
        f"  {template.replace('@', str(n + 1)).replace('#', str(n))}\n" for n in range(count)
    )


def spending(helper: str, statement: str) -> Callable[[int], str]:
    return lambda count: (
        f"{COIN}{helper}pub fn main(c: res, given: mgr) requires count(given, c) >= {count} {{\n"
        f"  var m = given;\n{lines(statement, count)}  consume(m);\n}}\n"
    )


def elements(count: int) -> str:
    return (
        f"{SPEND}pub fn main(a: res[], given: mgr)\n"
        f"  requires len(a) >= {count} && bagof(a) <= given\n"
        f"{{\n  var m = given;\n{lines('m = spend(a[#], m);', count)}  consume(m);\n}}\n"
    )


def counting(count: int) -> str:
    steps = lines("if coin() { n = n + 1; }", count)
    return f"{COIN}fn main() {{\n  var n = 0;\n{steps}  assert n <= {count};\n}}\n"


def dividing(count: int) -> str:
    steps = lines("let x@ = x# + 1; let y@ = 100 / x@;", count // 2)
    return f"fn main(x0: int) requires x0 >= 0 {{\n{steps}}}\n"


def writing(count: int) -> str:
    steps = lines("a = a[# := @];", count)
    return f"fn main(b: int[]) requires len(b) >= {count} {{\n  var a = b;\n{steps}}}\n"


def returning(count: int) -> str:
    steps = lines("if n <= @ { return 100 / (n - #); }", count)
    return f"fn main(n: int) -> (r: int) requires n > 0 {{\n{steps}  return 0;\n}}\n"


def looping(count: int) -> str:
    steps = lines("for i@ in 0..len(a) { if a[i@] > 0 { n = n + 1; } }", count)
    return f"fn main(a: int[]) -> (r: int) {{\n  var n = 1;\n{steps}  return 100 / n;\n}}\n"


def distinct(names: list[str], parameters: str) -> str:
    """The contract names every resource, and the body spends each."""
    bag = "{" + ", ".join(f"{name}: 1" for name in names) + "}"
    steps = "".join(f"  m = spend({name}, m);\n" for name in names)
    return (
        f"{SPEND}pub fn main({parameters}given: mgr) -> (rest: mgr)\n"
        f"  requires {bag} <= given\n  ensures given == rest + {bag}\n"
        f"{{\n  var m = given;\n{steps}  return m;\n}}\n"
    )


def literals(count: int) -> str:
    return distinct([f'fromstr("r{n}")' for n in range(count)], "")


def parameters(count: int) -> str:
    names = [f"r{n}" for n in range(count)]
    return distinct(names, "".join(f"{name}: res, " for name in names))


LONG: dict[str, Callable[[int], str]] = {
    "calls that spend": spending(SPEND, "m = spend(c, m);"),
    "the same without a contract": spending(BARE, "m = spend(c, m);"),
    "conditional spends": spending(SPEND, "if coin() { m = spend(c, m); }"),
    "spends under `use infinity`": spending(f"use infinity;\n{SPEND}", "m = spend(c, m);"),
    "spends of an array's elements": elements,
    "conditional increments": counting,
    "divisions": dividing,
    "array writes": writing,
    "early returns": returning,
}
WIDE = {
    "resources in one contract, all literals": literals,
    "the same as parameters, which may be equal": parameters,
    "loops in one function, with inferred invariants": looping,
}


def run(bench: Bench) -> None:
    head("statements", *(f"{count:,}" for count in STATEMENTS), "ratio")
    for name, program in LONG.items():
        short, long = (bench.verify("long.anf", program(count)) for count in STATEMENTS)
        row(name, time_and_memory(short), time_and_memory(long), f"{long.wall / short.wall:.1f}")
        bench.aim(long.wall <= MOST_GROWTH * short.wall, f"near linear growth of {name}")
    head("number of", *map(str, SIZES))
    for name, program in WIDE.items():
        costs = (bench.verify("wide.anf", program(count)) for count in SIZES)
        row(name, *map(time_and_memory, costs))
