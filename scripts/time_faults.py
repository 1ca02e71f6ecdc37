#!/usr/bin/env python3
"""Times `orbcheck faults` on the 40-fault platform against one `orbcheck check` for each subset of faults.

The second figure is an estimate from a random sample of the subsets, unless --sample covers them all.
Each sampled verdict is also compared with the cut sets.
"""

import argparse
import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent.parent / "models" / "platform"

FAILING_UNIT = """
MODULE failing_unit(supplied)
VAR
  inner : unit(supplied);
  lost : boolean;
ASSIGN
  next(lost) := lost ? TRUE : {FALSE, TRUE};
DEFINE
  up := inner.up & !lost;
"""


def run(orbcheck: str, *arguments: str | Path) -> tuple[float, dict[str, Any]]:
    start = time.perf_counter()
    done = subprocess.run([orbcheck, *arguments, "--format", "json"], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1):
        sys.exit(f"orbcheck exited with {done.returncode}:\n{done.stderr}")
    return seconds, json.loads(done.stdout)


def with_faults(model: str, faults: tuple[str, ...]) -> str:
    for fault in faults:
        model = re.sub(rf"\b({fault.removesuffix('_lost')}) : unit\(", r"\1 : failing_unit(", model)
    return model + FAILING_UNIT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orbcheck", help="the path of the binary")
    parser.add_argument("--max-order", type=int, default=3)
    parser.add_argument("--sample", type=int, default=500, help="how many subsets to check")
    options = parser.parse_args()

    model = FOLDER / "platform.smv"
    symbolic, analysis = run(options.orbcheck, "faults", model, FOLDER / "faults.toml", f"--max-order={options.max_order}")
    properties = analysis["properties"]
    if not all(found["complete"] for found in properties):
        sys.exit("the analysis is not complete")
    names = [fault["name"] for fault in analysis["faults"]]
    subsets = [subset for size in range(options.max_order + 1) for subset in itertools.combinations(names, size)]
    sample = random.Random(0).sample(subsets, min(options.sample, len(subsets)))

    spent = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        variant = Path(scratch) / "variant.smv"
        for subset in sample:
            variant.write_text(with_faults(model.read_text(), subset))
            seconds, checked = run(options.orbcheck, "check", variant)
            spent += seconds
            for found, result in zip(properties, checked["properties"], strict=True):
                if any(set(cut) <= set(subset) for cut in found["cut_sets"]) != (result["verdict"] == "violated"):
                    sys.exit(f"the cut sets of {found['name']} disagree with `check` on {subset}")

    each = spent / len(sample) * len(subsets)
    cut_sets = sum(len(found["cut_sets"]) for found in properties)
    print(f"faults: {symbolic:.2f} s for {len(names)} faults to order {options.max_order}, {cut_sets} cut sets")
    print(f"check:  {each:.1f} s for {len(subsets)} subsets, estimated from {len(sample)}, which all agree")
    print(f"ratio:  {each / symbolic:.1f}")


if __name__ == "__main__":
    main()
