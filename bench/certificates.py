#!/usr/bin/env python3
"""Compares verifying a program with certifying it and with checking its certificate.

Usage: bench/certificates.py target/release/resverify [PROGRAM.anf ...]

`resverify-check` is taken from beside `resverify`. Programs that are named are measured after the
generated ones. Each figure is the least of several runs; times are CPU times. Memory is an upper
bound: a child starts with the peak of this script.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

RUNS = 5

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


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


def copies(template: str, count: int) -> str:
    return "".join(template.replace("@", str(n)) for n in range(1, count + 1))


def branches(count: int) -> str:
    steps = "  if wanted() { n = n + 1; }\n" * count
    host = "extern fn wanted() -> (yes: bool);\n"
    return f"{host}fn main() {{\n  var n = 0;\n{steps}  assert n <= {count};\n}}\n"


def once(command: list[str | Path]) -> Cost:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} exited with {process.returncode}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)


def measure(*command: str | Path) -> Cost:
    costs = [once(list(command)) for _ in range(RUNS)]
    return Cost(min(c.seconds for c in costs), min(c.peak_bytes for c in costs))


def row(binary: Path, program: Path, certificate: Path) -> list[str]:
    verify = measure(binary, "check", program)
    certify = measure(binary, "certify", program, "-o", certificate)
    check = measure(binary.with_name("resverify-check"), program, certificate)
    return [
        program.stem,
        f"{verify.seconds * 1000:.0f} ms",
        f"{certify.seconds * 1000:.0f} ms ({certify.seconds / verify.seconds:.1f} times)",
        f"{check.seconds * 1000:.0f} ms (1/{verify.seconds / check.seconds:.1f})",
        f"{check.peak_bytes / 1e6:.0f} MB",
        f"{certificate.stat().st_size / 1e3:.0f} kB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("programs", type=Path, nargs="*")
    args = parser.parse_args()
    generated = {
        "25 bookings": copies(BOOKING, 25),
        "25 inferred loops": copies(INFERRED, 25),
        "100 branches": branches(100),
    }
    print("| program | verify | certify | check | memory of check | certificate |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in generated.items():
            Path(scratch, f"{name}.anf").write_text(text)
        for program in [*(Path(scratch, f"{name}.anf") for name in generated), *args.programs]:
            cells = row(args.binary.resolve(), program, Path(scratch, "proof.cert"))
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
