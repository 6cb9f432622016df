#!/usr/bin/env python3
"""Times an edit to one of 1,000 functions in the language server, beside a full check.

Usage: bench/editor.py target/release/resverify [--edits N] [--file FILE OLD NEW]

Each edit gives one function a clause that it never had, so that function is proved anew. With
--file, it turns the first OLD in FILE into NEW, in which `@` stands for the number of the edit.
An edit lasts from sending it until its diagnostics arrive. Times are medians. The exit code is 1 if
an edit takes more than 1/20 of the wall time of `resverify check`. Linux only, for /proc.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

CHECKS = 3
LEAST_RATIO = 20
COPIES = 250
PROGRAM = """
fn take_@(seat: res, m: mgr) -> (rest: mgr)
  requires {seat: 1} <= m && size(m) > @
  ensures rest == m - {seat: 1} && size(rest) >= @
{
  let (rest, one) = split(m, {seat: 1});
  consume(assertAtLeast(one, {seat: 1}));
  return rest;
}

fn board_@(seats: res[], m: mgr, next: int) -> (rest: mgr)
  requires 0 <= next <= len(seats) && bagof(seats[next..]) <= m
  requires size(m) >= len(seats) - next + @
  ensures rest + bagof(seats[next..]) == m
{
  if next == len(seats) { return m; }
  return board_@(seats, take_@(seats[next], m), next + 1);
}

fn manifest_@(seats: res[], crew: res) -> (all: res{})
  ensures all == bagof(seats) + {crew: @}
{
  var all = {crew: @};
  for i in 0..len(seats)
    invariant all == bagof(seats[..i]) + {crew: @}
  {
    all = all + {seats[i]: 1};
  }
  return all;
}

fn flight_@(seats: res[], crew: res) {
  let (m, denied) = enable(init(), manifest_@(seats, crew));
  if denied == {} {
    consume(assertAtLeast(board_@(seats, m, 0), {crew: @}));
  } else {
    consume(m);
  }
}
"""
OLD = f"consume(assertAtLeast(board_{COPIES // 2}("
NEW = f"assert size(m) + @ > len(seats); {OLD}"


class Server:
    def __init__(self, binary: Path) -> None:
        command = [str(binary), "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.send("initialize", {"capabilities": {}}, id=1)
        self.send("initialized", {})

    def send(self, method: str, params: object, **more: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().removeprefix(b"Content-Length:"))
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def verify(self, method: str, params: Any) -> tuple[float, float]:
        """The wall time and the CPU time until that version is found to verify."""
        start, used = time.perf_counter(), self.cpu_seconds()
        self.send(method, params)
        while True:
            found = self.receive().get("params", {})
            if found.get("version") == params["textDocument"]["version"]:
                break
        if found["diagnostics"]:
            sys.exit(f"it does not verify: {found['diagnostics'][0]}")
        return time.perf_counter() - start, self.cpu_seconds() - used

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * resource.getpagesize() / 1e6

    def close(self) -> None:
        self.send("shutdown", None, id=2)
        self.send("exit", None)
        self.process.communicate()


def check(binary: Path, path: Path) -> tuple[float, float]:
    start, before = time.perf_counter(), os.times()
    subprocess.run([str(binary), str(path)], stdout=subprocess.DEVNULL, check=True)
    wall, after = time.perf_counter() - start, os.times()
    user = after.children_user - before.children_user
    return wall, user + after.children_system - before.children_system


def position(before: str) -> dict[str, int]:
    """That of the end of `before`."""
    line = before.rsplit("\n", 1)[-1]
    return {"line": before.count("\n"), "character": len(line.encode("utf-16-le")) // 2}


def row(name: str, times: list[tuple[float, float]]) -> float:
    """The clock of CPU time ticks too seldom for a median."""
    wall = statistics.median(wall for wall, _ in times)
    cpu = statistics.mean(cpu for _, cpu in times)
    print(f"| {name} | {wall * 1000:.0f} ms | {cpu * 1000:.0f} ms |")
    return wall


def measure(binary: Path, path: Path, old: str, new: str, count: int) -> float:
    text = path.read_text(encoding="utf-8")
    before = text[: text.index(old)]
    checks = [check(binary, path) for _ in range(CHECKS)]

    server = Server(binary)
    document = {"uri": path.as_uri(), "languageId": "anf", "version": 0, "text": text}
    opening = server.verify("textDocument/didOpen", {"textDocument": document})
    edits, sizes = [], []
    for version in range(1, count + 1):
        place = {"start": position(before), "end": position(before + old)}
        old = new.replace("@", str(version))
        params = {
            "textDocument": {"uri": path.as_uri(), "version": version},
            "contentChanges": [{"range": place, "text": old}],
        }
        edits.append(server.verify("textDocument/didChange", params))
        sizes.append(server.megabytes())
    server.close()

    print("| | wall time | CPU time |\n|---|---|---|")
    full = row("`resverify check`", checks)
    row("opening the file", [opening])
    ratio = full / row("an edit", edits)
    print(f"\nan edit takes 1/{ratio:.1f} of the full check")
    marks = sorted({1, (count + 1) // 2, count})
    print(", ".join(f"{sizes[mark - 1]:.0f} MB after edit {mark}" for mark in marks))
    return ratio


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--edits", type=int, default=40)
    parser.add_argument("--file", nargs=3, metavar=("FILE", "OLD", "NEW"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        own = Path(folder, "flights.anf")
        own.write_text("".join(PROGRAM.replace("@", str(n + 1)) for n in range(COPIES)))
        path, old, new = args.file or (own, OLD, NEW)
        ratio = measure(args.binary.resolve(), Path(path).resolve(), old, new, args.edits)
    return int(ratio < LEAST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
