"""Prints the tables of docs/benchmarks.md, and exits with 1 if a target is missed.

Needs Linux and GNU `time`; the part `dafny` needs Dafny, and `temporal` needs Spin and gcc.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import certificates
import dafny
import editor
import growth
import heap
import protocols
import shapes
import temporal
from measure import Bench

PARTS = {
    "dafny": dafny.run,
    "editor": editor.run,
    "growth": growth.run,
    "certificates": certificates.run,
    "protocols": protocols.run,
    "heap": heap.run,
    "shapes": shapes.run,
    "temporal": temporal.run,
}
TOOLS = {"dafny": ["dafny"], "temporal": ["spin", "gcc"]}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 bench", description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of resverify")
    parser.add_argument("parts", nargs="*", help=f"all by default: {', '.join(PARTS)}")
    args = parser.parse_args()
    parts = args.parts or list(PARTS)
    for part in parts:
        if part not in PARTS:
            parser.error(f"there is no part `{part}`")
        for tool in ["time", *TOOLS.get(part, [])]:
            if not shutil.which(tool):
                parser.error(f"the part `{part}` needs `{tool}` on the path")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.binary.resolve(), Path(folder))
        for part in parts:
            print(f"\n## {part}")
            PARTS[part](bench)
    for target in bench.missed:
        print(f"missed: {target}", file=sys.stderr)
    return int(bool(bench.missed))


sys.exit(main())
