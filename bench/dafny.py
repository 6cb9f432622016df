"""Twin programs with the same contracts and invariants, in `.anf` and in Dafny.

The Dafny twin also has the hints without which Dafny 2.3 rejects it.
"""

import os

from measure import Bench, Cost, copies, head, row, time_and_memory

LEAST_RATIO = 30
MOST_GROWTH = 11
MOST_MEGABYTES = 300
DAFNY_SETTINGS = [
    ["/compile:0"],
    ["/compile:0", "/noinfer", "/induction:0"],
    ["/compile:0", "/noinfer", "/induction:0", f"/vcsCores:{os.cpu_count()}"],
]

ANF = """
fn charge_@(tool: res, m: mgr) -> (rest: mgr)
  requires count(m, tool) >= 1
  ensures m == rest + {tool: 1}
{
  let (rest, one) = split(m, {tool: 1});
  consume(assertAtLeast(one, {tool: 1}));
  return rest;
}

fn estimate_@(plan: res[], fee: res) -> (cost: res{})
  ensures cost == bagof(plan) + {fee: @}
{
  var cost = {fee: @};
  for i in 0..len(plan) invariant cost == bagof(plan[..i]) + {fee: @} {
    cost = cost + {plan[i]: 1};
  }
  return cost;
}

fn execute_@(plan: res[], fee: res, m: mgr) -> (rest: mgr)
  requires m == bagof(plan) + {fee: @}
  ensures rest == {fee: @}
{
  var left = m;
  for i in 0..len(plan) invariant left == bagof(plan[i..]) + {fee: @} {
    left = charge_@(plan[i], left);
  }
  return left;
}

fn agent_@(plan: res[], fee: res) {
  let (m, denied) = enable(init(), estimate_@(plan, fee));
  if denied == {} { consume(charge_@(fee, execute_@(plan, fee, m))); } else { consume(m); }
}
"""

DAFNY_PRELUDE = """
method Enable(wanted: multiset<int>) returns (granted: multiset<int>, denied: multiset<int>)
  ensures granted + denied == wanted
"""

DAFNY = """
method Charge@(tool: int, m: multiset<int>) returns (rest: multiset<int>)
  requires m[tool] >= 1
  ensures m == rest + multiset{tool}
{
  rest := m - multiset{tool};
  assert multiset{tool} <= m * multiset{tool};
}

method Estimate@(plan: seq<int>, fee: int) returns (cost: multiset<int>)
  ensures cost == multiset(plan) + multiset{}[fee := @]
{
  cost := multiset{}[fee := @];
  var i := 0;
  while i < |plan|
    invariant i <= |plan| && cost == multiset(plan[..i]) + multiset{}[fee := @]
  {
    assert plan[..i + 1] == plan[..i] + [plan[i]];
    cost := cost + multiset{plan[i]};
    i := i + 1;
  }
  assert plan[..i] == plan;
}

method Execute@(plan: seq<int>, fee: int, m: multiset<int>) returns (rest: multiset<int>)
  requires m == multiset(plan) + multiset{}[fee := @]
  ensures rest == multiset{}[fee := @]
{
  rest := m;
  var i := 0;
  while i < |plan|
    invariant i <= |plan| && rest == multiset(plan[i..]) + multiset{}[fee := @]
  {
    assert plan[i..] == [plan[i]] + plan[i + 1..];
    var before := rest;
    rest := Charge@(plan[i], rest);
    assert rest == before - multiset{plan[i]};
    i := i + 1;
  }
}

method Agent@(plan: seq<int>, fee: int) {
  var cost := Estimate@(plan, fee);
  var m, denied := Enable(cost);
  if denied == multiset{} {
    assert m == m + denied;
    var rest := Execute@(plan, fee, m);
    rest := Charge@(fee, rest);
  }
}
"""


def fastest_dafny(bench: Bench, count: int) -> tuple[Cost, list[str]]:
    twin = bench.write("twin.dfy", DAFNY_PRELUDE + copies(DAFNY, count))
    tried = ((bench.measure("dafny", *flags, twin), flags) for flags in DAFNY_SETTINGS)
    return min(tried, key=lambda each: each[0].wall)


def run(bench: Bench) -> None:
    ours = {count: bench.verify("twin.anf", copies(ANF, count)) for count in (1, 25, 250)}
    version = bench.once("dafny", "/version", may_fail=True).output.splitlines()[0]
    head("functions", "resverify", version, "its fastest setting", "ratio")
    for count in (1, 25):
        theirs, flags = fastest_dafny(bench, count)
        ratio = theirs.wall / ours[count].wall
        costs = map(time_and_memory, (ours[count], theirs))
        row(4 * count, *costs, f"`{' '.join(flags)}`", f"{ratio:.0f}")
        bench.aim(ratio >= LEAST_RATIO, f"1/{LEAST_RATIO} of Dafny on {4 * count} functions")
    row("1,000", time_and_memory(ours[250]), "", "", "")
    bench.aim(ours[250].wall <= MOST_GROWTH * ours[25].wall, "linear growth in functions")
    bench.aim(ours[250].megabytes < MOST_MEGABYTES, f"1,000 functions in {MOST_MEGABYTES} MB")
