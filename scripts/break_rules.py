#!/usr/bin/env python3
"""Breaks each checking rule on purpose, and sees that some test fails.

The sabotages are in sabotages.txt. They all go into one copy of the tree, each behind a switch that
is read from the environment, so that one build serves them all.
"""

import argparse
import functools
import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = ROOT / "target" / "break-rules"
TREE = SCRATCH / "tree"
# These fail at any change of an obligation, right or wrong, and so say nothing of the rule.
SKIPPED = ["--skip", "golden"]
SECONDS_FOR_A_SUITE = 300
SWITCH = """
fn broken(name: &str) -> bool {
    static CHOSEN: std::sync::OnceLock<String> = std::sync::OnceLock::new();
    CHOSEN.get_or_init(|| std::env::var("BREAK_RULE").unwrap_or_default()) == name
}
"""


@dataclass(frozen=True)
class Suite:
    """A test program, or with `lib` a crate's unit tests, and a filter on the names of its tests."""

    package: str
    target: str
    only: str


@dataclass(frozen=True)
class Sabotage:
    name: str
    path: str
    suites: tuple[Suite, ...]
    before: str
    right: str
    wrong: str
    after: str

    def place(self, text: str) -> tuple[int, int]:
        """Where the right expression stands in `text`, however that is laid out."""
        parts = [spaced(self.before), f"({spaced(self.right)})", spaced(self.after)]
        found = list(re.finditer(r"\s*".join(part for part in parts if part), text))
        if len(found) != 1:
            raise LookupError(f"{self.path}: `{self.name}` matches {len(found)} places, not one")
        return found[0].span(1)


def spaced(code: str) -> str:
    """A pattern for the tokens of `code`. The formatter may add a comma before a bracket."""
    tokens = re.findall(r"\w+|\S", code)
    return r"\s*".join((r"(?:,\s*)?" if it in ")]}" else "") + re.escape(it) for it in tokens)


def read_sabotages() -> list[Sabotage]:
    sabotages: list[Sabotage] = []
    suites: dict[str, Suite] = {}
    path, chosen = "", tuple[Suite, ...]()
    for line in (ROOT / "scripts" / "sabotages.txt").read_text(encoding="utf-8").splitlines():
        if match := re.fullmatch(r"(\w+) = (\S+) (\S+) ?(\S*)", line):
            suites[match[1]] = Suite(match[2], match[3], match[4])
        elif match := re.fullmatch(r"\[(\S+)\] (.+)", line):
            path, chosen = match[1], tuple(suites[name] for name in match[2].split())
        elif line.startswith("#") or not line:
            continue
        elif match := re.fullmatch(r"([^:\"]+): (.*)«(.+) → (.+)»(.*)", line):
            name, before, right, wrong, after = match.groups()
            sabotages.append(Sabotage(name, path, chosen, before, right, wrong, after))
        else:
            sys.exit(f"sabotages.txt: cannot read the line `{line}`")
    for name, count in Counter(it.name for it in sabotages).items():
        if count > 1:
            sys.exit(f"sabotages.txt: `{name}` names {count} sabotages")
    return sabotages


def patched_files(sabotages: list[Sabotage]) -> dict[str, str]:
    """The new text of each file that changes. Exits if a pattern no longer fits the code."""
    texts = {it.path: (ROOT / it.path).read_text(encoding="utf-8") for it in sabotages}
    places, faults = [], []
    for sabotage in sabotages:
        try:
            places.append((sabotage.place(texts[sabotage.path]), sabotage))
        except LookupError as fault:
            faults.append(str(fault))
    untouched = {path: len(text) for path, text in texts.items()}
    for (start, end), it in sorted(places, key=lambda place: place[0], reverse=True):
        if end > untouched[it.path]:
            faults.append(f"{it.path}: `{it.name}` overlaps another sabotage")
        text, untouched[it.path] = texts[it.path], start
        switch = f'(if crate::broken("{it.name}") {{ {it.wrong} }} else {{ {text[start:end]} }})'
        texts[it.path] = text[:start] + switch + text[end:]
    if faults:
        sys.exit("\n".join([*faults, "Make scripts/sabotages.txt say what the code now says."]))
    for root in {path.split("/src/")[0] + "/src/lib.rs" for path in texts}:
        text = texts.get(root, (ROOT / root).read_text(encoding="utf-8"))
        texts[root] = "#![allow(warnings)]\n" + text + SWITCH
    return texts


def copy_tree(patched: dict[str, str]) -> None:
    """Leaves alone what is there already, so that cargo builds only what has changed."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listed = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    names = {name for name in listed if (ROOT / name).is_file()}
    for old in TREE.rglob("*"):
        if old.is_file() and str(old.relative_to(TREE)) not in names:
            old.unlink()
    for name in names:
        wanted = patched[name].encode() if name in patched else (ROOT / name).read_bytes()
        copy = TREE / name
        if not copy.exists() or copy.read_bytes() != wanted:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(wanted)


def build(suites: set[Suite]) -> dict[tuple[str, str], tuple[str, Path]]:
    """For each package and target, the test program and the folder that it runs in."""
    cargo = ["cargo", "test", "--no-run", "--message-format=json-render-diagnostics"]
    environment = {"CARGO_TARGET_DIR": str(SCRATCH / "target")}
    programs = {}
    for is_lib in {it.target == "lib" for it in suites}:
        group = {it for it in suites if (it.target == "lib") == is_lib}
        flags = {f"--package={it.package}" if is_lib else "--workspace" for it in group}
        flags |= {"--lib" if is_lib else f"--test={it.target}" for it in group}
        command = cargo + sorted(flags)
        built = subprocess.run(
            command, cwd=TREE, env=os.environ | environment, stdout=subprocess.PIPE, check=False
        )
        if built.returncode != 0:
            sys.exit(f"The sabotaged tree in {TREE} does not build.")
        for message in map(json.loads, built.stdout.splitlines()):
            if message.get("executable") and message["profile"]["test"]:
                package = re.split("[#@]", message["package_id"])[-2]
                target = "lib" if is_lib else message["target"]["name"]
                folder = Path(message["manifest_path"]).parent
                programs[package, target] = (message["executable"], folder)
    return programs


def first_failure(program: tuple[str, Path], arguments: list[str], switch: str) -> str | None:
    """The name of the first test that fails. A crash or a hang is no failure of a test."""
    with subprocess.Popen(
        [program[0], "--test-threads=1", *arguments],
        cwd=program[1],
        env=os.environ | {"BREAK_RULE": switch},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as tests:
        timer = threading.Timer(SECONDS_FOR_A_SUITE, os.killpg, [tests.pid, signal.SIGKILL])
        timer.start()
        failures = (re.match(r"test (\S+) \.\.\. FAILED", line) for line in tests.stdout or [])
        failure = next(filter(None, failures), None)
        timer.cancel()
        os.killpg(tests.pid, signal.SIGKILL)
    return failure[1] if failure else None


@functools.cache
def passes_unbroken(program: tuple[str, Path], test: str) -> bool:
    command = [program[0], "--exact", test]
    environment = os.environ | {"BREAK_RULE": ""}
    run = subprocess.run(command, cwd=program[1], env=environment, capture_output=True, check=False)
    return run.returncode == 0


def is_noticed(sabotage: Sabotage, programs: dict[tuple[str, str], tuple[str, Path]]) -> bool:
    for suite in sabotage.suites:
        program = programs[suite.package, suite.target]
        if test := first_failure(program, [suite.only, *SKIPPED], sabotage.name):
            is_fair = passes_unbroken(program, test)
            remark = "noticed by" if is_fair else "NOT JUDGED, since it fails anyway:"
            print(f"{sabotage.path}: {sabotage.name}: {remark} {test}", flush=True)
            return is_fair
    print(f"{sabotage.path}: {sabotage.name}: SURVIVES", flush=True)
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only sabotages with one in their name or path")
    parser.add_argument("--check", action="store_true", help="only see that the patterns match")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="tests to run at once")
    options = parser.parse_args()
    sabotages = read_sabotages()
    patched = patched_files(sabotages)
    if options.check:
        print(f"{len(sabotages)} sabotages fit the code")
        return
    words = options.words or [""]
    chosen = [it for it in sabotages if any(word in f"{it.path} {it.name}" for word in words)]
    if not chosen:
        sys.exit("No sabotage has any of those words in its name or path.")
    copy_tree(patched)
    programs = build({suite for it in sabotages for suite in it.suites})
    with ThreadPoolExecutor(options.jobs) as pool:
        noticed = list(pool.map(lambda it: is_noticed(it, programs), chosen))
    crates = [it.path.split("/")[1] for it in chosen]
    caught = Counter(crate for crate, is_caught in zip(crates, noticed, strict=True) if is_caught)
    for crate, count in Counter(crates).items():
        print(f"{crate}: {caught[crate]} of {count} noticed")
    sys.exit(0 if all(noticed) else 1)


if __name__ == "__main__":
    main()
