"""An edit to one of 1,000 functions in the language server, beside a full check.

Each edit gives one function a statement that it never had, so that function is proved anew. An edit
lasts from sending it until its diagnostics arrive.
"""

import json
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from measure import Bench, copies, duration, head, row

EDITS = 40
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

    def verify(self, method: str, params: Any) -> float:
        """The time until that version is found to verify."""
        start = time.perf_counter()
        self.send(method, params)
        while True:
            found = self.receive().get("params", {})
            if found.get("version") == params["textDocument"]["version"]:
                break
        if found["diagnostics"]:
            sys.exit(f"it does not verify: {found['diagnostics'][0]}")
        return time.perf_counter() - start

    def megabytes(self) -> float:
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * resource.getpagesize() / 1e6

    def close(self) -> None:
        self.send("shutdown", None, id=2)
        self.send("exit", None)
        self.process.communicate()


def position(before: str) -> dict[str, int]:
    """That of the end of `before`."""
    line = before.rsplit("\n", 1)[-1]
    return {"line": before.count("\n"), "character": len(line.encode("utf-16-le")) // 2}


def compare(bench: Bench, text: str, old: str, new: str) -> None:
    """Turns the first `old` into `new`, in which `@` stands for the number of the edit."""
    path, before = bench.write("edited.anf", text), text[: text.index(old)]
    full = bench.measure(bench.binary, "check", path).wall
    server = Server(bench.binary)
    document = {"uri": path.as_uri(), "languageId": "anf", "version": 0, "text": text}
    opening = server.verify("textDocument/didOpen", {"textDocument": document})
    edits, at_first = [], server.megabytes()
    for version in range(1, EDITS + 1):
        place = {"start": position(before), "end": position(before + old)}
        old = new.replace("@", str(version))
        params = {
            "textDocument": {"uri": path.as_uri(), "version": version},
            "contentChanges": [{"range": place, "text": old}],
        }
        edits.append(server.verify("textDocument/didChange", params))
    memory = f"{at_first:.0f} MB, then {server.megabytes():.0f} MB"
    server.close()
    edit = statistics.median(edits)
    head("full check", "opening the file", "an edit", "ratio", f"before and after {EDITS} edits")
    row(*map(duration, (full, opening, edit)), f"{full / edit:.0f}", memory)
    bench.aim(full >= LEAST_RATIO * edit, f"an edit in 1/{LEAST_RATIO} of a full check")


def run(bench: Bench) -> None:
    compare(bench, copies(PROGRAM, COPIES), OLD, NEW)
