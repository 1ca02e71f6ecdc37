#!/usr/bin/env python3
"""Print the CubETH paper's Table 2 beside orbcheck's and NuSMV's results, as Markdown.

Exits with 1 if orbcheck does not prove every property, or if the two checkers disagree.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
# The paper's row (components, connectors, pairs, properties), and our top component.
ROWS = [
    ("Payload", (13, 42, 8851, 9), "Payload"),
    ("I2C_sat", (4, 12, 52, 1), "I2CSat"),
    ("HK PL, HK EPS, HK COM (each)", (11, 12, 77274, 5), "Housekeeping"),
    ("HK CDMS", (10, 9, 12798, 5), "InternalHousekeeping"),
    ("Flash Memory", (6, 15, 44, 3), "FlashMemory"),
    ("CDMS status", (3, 6, 8, 4), "CdmsStatus"),
    ("Error Logging", (2, 2, 2, 1), "ErrorLogging"),
    ("CubETH", (49, 155, None, 38), None),
]
INTRODUCTION = """# CubETH

Table 2 of the [CubETH paper](../models/cubeth/README.md) beside our model, checked by orbcheck and, after
`orbcheck export`, by `NuSMV -dynamic`. A cell of two figures is the paper's, then ours. The automata are our own,
so the counts differ. *Pairs* are reachable pairs of a state and an interaction, which is what the paper counts.
Our properties include what the architectures assume and guarantee, and deadlock freedom. On the whole model, the
paper's checker ran out of memory after four days. A dash is a figure that is not available.
"""


@dataclass
class Output:
    """What a command printed: nothing, if it ran out of time."""

    text: str
    seconds: float


def run(command: list[str], limit: float) -> Output:
    start = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit, cwd=REPOSITORY, check=False)
    except subprocess.TimeoutExpired:
        return Output("", limit)
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return Output(done.stdout, time.monotonic() - start)


def figure(count: int | None) -> str:
    return "-" if count is None else f"{count:,}"


def reachable(orbcheck: str, model: list[str], limit: float) -> int | None:
    text = run([orbcheck, "reach", *model, "--format", "json"], limit).text
    return int(json.loads(text)["reachable"]) if text else None


def outcome(verdicts: list[bool], output: Output, times: bool) -> str:
    if not output.text:
        return f"no answer in {output.seconds:g} s" if times else "-"
    return f"{sum(verdicts)} hold" + (f", {output.seconds:.2f} s" if times else "")


def measure(root: str | None, args: argparse.Namespace, flat: Path) -> tuple[list[int | None], list[str], bool]:
    """Our four counts, the remaining cells, and whether all is well."""
    whole = ["models/cubeth/cubeth.bip", "properties/cubeth/cubeth.smv"]
    model = ["models/cubeth/subsystems.bip", "--root", root] if root else whole
    export = run([args.orbcheck, "export", *model, "--to", "smv"], 60).text
    flat.write_text(export)
    ours = run([args.orbcheck, "check", *model, "--format", "json"], args.limit)
    verdicts = [it["verdict"] == "holds" for it in json.loads(ours.text)["properties"]] if ours.text else []
    theirs = run([args.nusmv, "-dynamic", "-r", str(flat)], args.limit)
    their_verdicts = [it == "true" for it in re.findall(r" is (true|false)$", theirs.text, re.MULTILINE)]
    their_pairs = re.search(r"reachable states: (\S+)", theirs.text)
    pairs = reachable(args.orbcheck, [str(flat)], args.limit / 3)
    counts = [
        len(re.findall(r'\.place"? : ', export)),
        export.count("\nINVAR ") - 1,
        pairs,
        len(re.findall(r"^\w+SPEC ", export, re.MULTILINE)),
    ]
    cells = [
        figure(reachable(args.orbcheck, model, args.limit / 2)),
        their_pairs[1] if their_pairs else "-",
        outcome(verdicts, ours, args.times),
        outcome(their_verdicts, theirs, args.times),
    ]
    agree = not (ours.text and theirs.text) or verdicts == their_verdicts
    # NuSMV prints six digits.
    same_count = not (pairs and their_pairs) or f"{pairs:.6g}" == their_pairs[1]
    return counts, cells, bool(verdicts) and all(verdicts) and all(their_verdicts) and agree and same_count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orbcheck", default=str(REPOSITORY / "target/release/orbcheck"))
    parser.add_argument("--nusmv", default="NuSMV")
    parser.add_argument("--limit", type=float, default=40, help="seconds for one check")
    parser.add_argument("--no-times", dest="times", action="store_false", help="for a busy machine")
    args = parser.parse_args()
    args.orbcheck = os.path.abspath(args.orbcheck) if os.sep in args.orbcheck else args.orbcheck
    print(INTRODUCTION)
    print("| Model | Components | Interactions | Pairs | Properties | States | NuSMV's pairs | orbcheck | NuSMV |")
    print("|---" * 9 + "|")
    status = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, paper, root in ROWS:
            counts, cells, well = measure(root, args, Path(folder) / "flat.smv")
            both = [f"{figure(theirs)} / {figure(ours)}" for theirs, ours in zip(paper, counts, strict=True)]
            print("| " + " | ".join([name, *both, *cells]) + " |", flush=True)
            if not well:
                print(f"{name}: a property is not proved, or the checkers disagree", file=sys.stderr)
                status = 1
    print("\nMade by `scripts/cubeth_table.py > benchmarks/cubeth.md`", end="")
    print(f" on {os.cpu_count()} {platform.machine()} cores." if args.times else " with `--no-times`.")
    return status


if __name__ == "__main__":
    sys.exit(main())
