#!/usr/bin/env python3
"""Races orbcheck's SAT engines with ABC's on the same AIGER circuits, and compares their verdicts.

Each model is exported, and each of its bad states is given to `--engine ic3` and `pdr`, or to `--engine bmc`
and `bmc3`, one after the other. Times are CPU seconds, and include start-up. Exits 1 if the two disagree.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

PEERS = {"ic3": "pdr", "bmc": "bmc3"}


def run(command: list[str], folder: Path, limit: float) -> tuple[str, float]:
    """Returns what the command prints, and its CPU time."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    try:
        output = subprocess.run(command, cwd=folder, capture_output=True, timeout=limit, check=False).stdout
    except subprocess.TimeoutExpired:
        output = b""
    return output.decode(errors="replace"), used() - before


def export(orbcheck: str, model: Path, folder: Path) -> int:
    """Writes circuit.aig, and returns how many bad states it has."""
    command = [orbcheck, "export", "--to", "aiger", "--output", str(folder / "circuit.aig"), "--", str(model)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"cannot export {model}:\n{done.stderr}")
    with (folder / "circuit.aig").open("rb") as circuit:
        bad, _, justice, fairness = map(int, circuit.readline().split()[6:])
    # ABC reads neither justice nor fairness.
    return 0 if justice or fairness else bad


def ask_orbcheck(args: argparse.Namespace, folder: Path, index: int) -> tuple[str, float]:
    command = [args.orbcheck, "check", "circuit.aig", "--engine", args.engine, "--property", f"b{index}"]
    command += ["--jobs", "1", "--format", "json", "--timeout", str(args.timeout)]
    output, seconds = run(command, folder, args.timeout + 10)
    return (json.loads(output)["properties"][0]["verdict"] if output else "error"), seconds


def ask_abc(args: argparse.Namespace, folder: Path, index: int) -> tuple[str, float]:
    script = f"read circuit.aig; fold; cone -s -O {index}; scleanup; {PEERS[args.engine]}; print_status"
    output, seconds = run([args.abc, "-q", script], folder, args.timeout)
    statuses = {"Status = 1": "holds", "Status = 0": "violated"}
    return next((verdict for status, verdict in statuses.items() if status in output), "unknown"), seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--engine", choices=PEERS, default="ic3")
    parser.add_argument("--timeout", type=int, default=20, help="seconds for each tool and bad state")
    parser.add_argument("--most", type=int, default=6, help="bad states to take from each model")
    parser.add_argument("--orbcheck", type=lambda path: str(Path(path).resolve()), default="target/release/orbcheck")
    parser.add_argument("--abc", default="berkeley-abc")
    args = parser.parse_args()

    total = ours = theirs = faults = 0
    print(f"model\tbad\t{args.engine}\tseconds\t{PEERS[args.engine]}\tseconds")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for model in args.models:
            for index in range(min(export(args.orbcheck, model, folder), args.most)):
                (own, own_time), (peer, peer_time) = ask_orbcheck(args, folder, index), ask_abc(args, folder, index)
                fault = own == "error" or {own, peer} == {"holds", "violated"}
                total, faults = total + 1, faults + fault
                ours, theirs = ours + (own in ("holds", "violated")), theirs + (peer != "unknown")
                line = f"{model}\t{index}\t{own}\t{own_time:.2f}\t{peer}\t{peer_time:.2f}"
                print(line + ("\tFAULT" if fault else ""), flush=True)
    print(f"of {total} bad states, orbcheck decided {ours} and ABC {theirs}; {faults} faults")
    return 1 if faults or not total else 0


if __name__ == "__main__":
    sys.exit(main())
