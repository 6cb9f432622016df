"""Verifying a program, beside certifying it and checking its certificate."""

from growth import LONG, counting, parameters
from measure import Bench, copies, duration, head, row, time_and_memory

BOOKING = """
fn pay_@(c: res, m: mgr) -> (rest: mgr)
  requires count(m, c) > 0 && size(m) > @
  ensures m == rest + {c: 1}
{
  let (rest, one) = split(m, {c: 1});
  consume(assertAtLeast(one, {c: 1}));
  return rest;
}

fn pay_all_@(seats: res[], m: mgr) -> (rest: mgr)
  requires bagof(seats) <= m && size(m) >= len(seats) + @
  ensures m == rest + bagof(seats)
{
  var left = m;
  for i in 0..len(seats) invariant m == left + bagof(seats[..i]) {
    left = pay_@(seats[i], left);
  }
  return left;
}

fn book_@(seats: res[], fee: res) {
  let (m, denied) = enable(init(), bagof(seats) + {fee: @});
  if denied == {} {
    consume(assertAtLeast(pay_all_@(seats, m), {fee: @}));
  } else {
    consume(m);
  }
}
"""

INFERRED = """
fn total_@(a: int[]) -> (share: int) {
  var seen = @;
  var i = 0;
  while i < len(a) {
    if a[i] > 0 { seen = seen + 1; }
    i = i + 1;
  }
  return 100 / seen;
}
"""


def run(bench: Bench) -> None:
    programs = {
        "25 bookings": copies(BOOKING, 25),
        "25 inferred loops": copies(INFERRED, 25),
        "100 branches": counting(100),
        "2,000 spends": LONG["calls that spend"](2000),
        "2,000 conditional spends": LONG["conditional spends"](2000),
        "2,000 spends under `use infinity`": LONG["spends under `use infinity`"](2000),
        "200 elements of an array": LONG["spends of an array's elements"](200),
        "50 resources that may be equal": parameters(50),
        "200 resources that may be equal": parameters(200),
    }
    checker, certificate = bench.binary.with_name("resverify-check"), bench.folder / "proof.cert"
    head("program", "verify", "certify", "check", "certificate")
    for name, text in programs.items():
        program = bench.write("program.anf", text)
        verify = bench.measure(bench.binary, "check", program)
        certify = bench.measure(bench.binary, "certify", program, "-o", certificate)
        check = bench.measure(checker, program, certificate)
        size = f"{certificate.stat().st_size / 1e3:,.0f} kB"
        row(name, duration(verify.wall), *map(time_and_memory, (certify, check)), size)
        if name == "25 bookings":
            bench.aim(5 * check.wall <= verify.wall, "checking in 1/5 of the time of verifying")
            bench.aim(check.megabytes < 50, "checking in 50 MB")
            bench.aim(certify.wall <= 5 * verify.wall, "certifying in 5 times that of verifying")
