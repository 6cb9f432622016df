#!/usr/bin/env python3
"""Times resverify and Dafny on twin programs.

Usage: beside_dafny.py BINARY. Needs `dafny` and GNU `time`. Both twins have the same contracts and
invariants; the Dafny one also has the hints without which Dafny 2.3 rejects it.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COPIES = (1, 25)
RUNS = 5

ANF = """
fn charge_#(tool: res, m: mgr) -> (rest: mgr)
  requires count(m, tool) >= 1
  ensures m == rest + {tool: 1}
{
  let (rest, one) = split(m, {tool: 1});
  consume(assertAtLeast(one, {tool: 1}));
  return rest;
}

fn estimate_#(plan: res[], fee: res) -> (cost: res{})
  ensures cost == bagof(plan) + {fee: #}
{
  var cost = {fee: #};
  for i in 0..len(plan) invariant cost == bagof(plan[..i]) + {fee: #} {
    cost = cost + {plan[i]: 1};
  }
  return cost;
}

fn execute_#(plan: res[], fee: res, m: mgr) -> (rest: mgr)
  requires m == bagof(plan) + {fee: #}
  ensures rest == {fee: #}
{
  var left = m;
  for i in 0..len(plan) invariant left == bagof(plan[i..]) + {fee: #} {
    left = charge_#(plan[i], left);
  }
  return left;
}

fn agent_#(plan: res[], fee: res) {
  let (m, denied) = enable(init(), estimate_#(plan, fee));
  if denied == {} { consume(charge_#(fee, execute_#(plan, fee, m))); } else { consume(m); }
}
"""

DAFNY_PRELUDE = """
method Enable(wanted: multiset<int>) returns (granted: multiset<int>, denied: multiset<int>)
  ensures granted + denied == wanted
"""

DAFNY = """
method Charge#(tool: int, m: multiset<int>) returns (rest: multiset<int>)
  requires m[tool] >= 1
  ensures m == rest + multiset{tool}
{
  rest := m - multiset{tool};
  assert multiset{tool} <= m * multiset{tool};
}

method Estimate#(plan: seq<int>, fee: int) returns (cost: multiset<int>)
  ensures cost == multiset(plan) + multiset{}[fee := #]
{
  cost := multiset{}[fee := #];
  var i := 0;
  while i < |plan|
    invariant i <= |plan| && cost == multiset(plan[..i]) + multiset{}[fee := #]
  {
    assert plan[..i + 1] == plan[..i] + [plan[i]];
    cost := cost + multiset{plan[i]};
    i := i + 1;
  }
  assert plan[..i] == plan;
}

method Execute#(plan: seq<int>, fee: int, m: multiset<int>) returns (rest: multiset<int>)
  requires m == multiset(plan) + multiset{}[fee := #]
  ensures rest == multiset{}[fee := #]
{
  rest := m;
  var i := 0;
  while i < |plan|
    invariant i <= |plan| && rest == multiset(plan[i..]) + multiset{}[fee := #]
  {
    assert plan[i..] == [plan[i]] + plan[i + 1..];
    var before := rest;
    rest := Charge#(plan[i], rest);
    assert rest == before - multiset{plan[i]};
    i := i + 1;
  }
}

method Agent#(plan: seq<int>, fee: int) {
  var cost := Estimate#(plan, fee);
  var m, denied := Enable(cost);
  if denied == multiset{} {
    assert m == m + denied;
    var rest := Execute#(plan, fee, m);
    rest := Charge#(fee, rest);
  }
}
"""


def measure(command: list[str]) -> tuple[float, float]:
    """The median wall time in seconds, and the peak memory in MB, of a command that succeeds."""
    seconds, peak = [], 0.0
    for _ in range(RUNS):
        start = time.perf_counter()
        timed = ["time", "-f", "%M", *command]
        done = subprocess.run(timed, capture_output=True, text=True, check=False)
        seconds.append(time.perf_counter() - start)
        if done.returncode:
            sys.exit(f"{command[0]} did not verify its twin:\n{done.stdout}{done.stderr}")
        peak = max(peak, int(done.stderr.split()[-1]) / 1000)
    return statistics.median(seconds), peak


def copies(template: str, count: int) -> str:
    """Each has a fee of its own, so that no two pose the same queries."""
    return "".join(template.replace("#", str(number)) for number in range(1, count + 1))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "twin.anf"), Path(folder, "twin.dfy")
        for count in COPIES:
            ours.write_text(copies(ANF, count))
            theirs.write_text(DAFNY_PRELUDE + copies(DAFNY, count))
            fast, small = measure([sys.argv[1], str(ours)])
            slow, large = measure(["dafny", "/compile:0", str(theirs)])
            print(
                f"{4 * count} functions: resverify {fast:.3f} s, {small:.0f} MB; "
                f"Dafny {slow:.2f} s, {large:.0f} MB; ratio {slow / fast:.0f}"
            )


if __name__ == "__main__":
    main()
