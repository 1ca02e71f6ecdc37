#!/usr/bin/env python3
"""Seeds design faults into the AOCS model, one at a time, and shows that every row of the table catches one.

A property that no fault violates would prove nothing about the design. Exits with 1 if a property misses a
fault that it should catch, or a row has no fault to catch.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODEL = ROOT / "models/aocs/aocs.smv"
TABLE = ROOT / "properties/aocs/modes.csv"
MAIN_LOOP = ROOT / "properties/aocs/main-loop.smv"


@dataclass(frozen=True)
class Fault:
    name: str
    original: str
    replacement: str
    caught_by: str


def hang(condition: str, caught_by: str) -> Fault:
    """An endless loop: the program counter stays where it is while the condition holds."""
    assignment = "next(label) := case"
    return Fault(
        f"hang: {condition}",
        assignment,
        f"{assignment} {condition} : label;",
        f"{caught_by} loop_goes_on",
    )


FAULTS = [
    Fault(
        "swapped priorities: attitude errors before transition errors",
        "select_recovery & mode_trans_error != none :",
        "select_recovery & mode_trans_error != none & attitude_error = none :",
        "standby_1 safe_1 nominal_1 preparation_1 science_1",
    ),
    Fault(
        "swapped priorities: unit errors before attitude errors",
        "select_recovery & attitude_error != none :",
        "select_recovery & attitude_error != none & !unit_error :",
        "nominal_2 preparation_2 science_2",
    ),
    Fault(
        "swapped priorities: other units before the reaction wheel",
        "unit_error_ES_SS_RW : off;",
        "unit_error_ES_SS_RW & !unit_error_GPS_STR_THR : off;",
        "nominal_3 preparation_3 science_3",
    ),
    Fault(
        "wrong target: every attitude error leads to safe",
        "attitude_fallback := fine_mode ? safe : off;",
        "attitude_fallback := safe;",
        "standby_2 safe_2",
    ),
    Fault(
        "wrong target: a lost coarse-pointing unit leads to standby",
        "unit_error_ES_SS_RW : off;",
        "unit_error_ES_SS_RW : standby;",
        "safe_3",
    ),
    Fault(
        "wrong target: a lost fine-pointing unit leads to off",
        "unit_error_GPS_STR_THR : safe;",
        "unit_error_GPS_STR_THR : off;",
        "nominal_4 preparation_4 science_4",
    ),
    Fault(
        "wrong target: a lost payload leads to safe",
        "TRUE : nominal;",
        "TRUE : safe;",
        "preparation_5 science_5",
    ),
    Fault(
        "wrong target: booting skips standby",
        "mode = off : standby;",
        "mode = off : safe;",
        "off_1",
    ),
    Fault(
        "missed abort: a transition goes on despite a request of higher priority",
        "wanted_mode != trans.target : abort_transition;",
        "wanted_mode != trans.target : execute_step;",
        "nominal_5 preparation_6 science_6",
    ),
    Fault(
        "missed abort: FDIR ignores the transition watchdog",
        "label != check_transition | !trans.watchdog.due : mode_trans_error;",
        "TRUE : mode_trans_error;",
        "standby_3 safe_4 nominal_6 preparation_7 science_7",
    ),
    hang("label = execute_step", "off_1"),
    hang("label = execute_step & mode != off", "standby_3"),
    hang("label = to_sciencemode", "preparation_7"),
    hang("label = run_fine_controller", "safe_4"),
    hang("label = select_recovery & trans.active", "standby_3"),
    hang("label = step_branches", "off_1"),
    # This stops the software as it enters Standby, where no row's guard is true.
    hang("label = finish_transition", ""),
]


def run(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{command[0]} {command[1]} failed:\n{done.stderr}")
    return done.stdout


def seeded(fault: Fault) -> str:
    text = MODEL.read_text(encoding="utf-8")
    if text.count(fault.original) != 1:
        sys.exit(f"{MODEL} must hold this exactly once: {fault.original}")
    return text.replace(fault.original, fault.replacement)


def violated(orbcheck: str, fault: Fault, options: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "seeded.smv"
        model.write_text(seeded(fault), encoding="utf-8")
        check = [orbcheck, "check", str(model), str(TABLE), str(MAIN_LOOP)]
        output = run([*check, "--format=json", "--analysis-timeout=0", *options])
    report = json.loads(output)
    return [row["name"] for row in report["properties"] if row["verdict"] == "violated"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orbcheck", help="the program to run")
    parser.add_argument("--timeout", default="300", help="seconds for each fault")
    parser.add_argument(
        "--all-rows",
        action="store_true",
        help="check every row against each fault, not just those meant to catch it",
    )
    arguments = parser.parse_args()

    generated = run([arguments.orbcheck, "generate", str(TABLE)])
    rows = set(re.findall(r"NAME (\w+)", generated))
    caught: set[str] = set()
    missed: list[str] = []
    for fault in FAULTS:
        expected = fault.caught_by.split()
        options = [f"--timeout={arguments.timeout}"]
        if not arguments.all_rows:
            options += [f"--property={row}" for row in expected]
        found = violated(arguments.orbcheck, fault, options)
        print(f"{fault.name}\n  violates: {' '.join(found) or 'nothing'}", flush=True)
        caught.update(found)
        missed += [row for row in expected if row not in found]

    print(f"{len(caught & rows)} of {len(rows)} rows are violated by at least one fault")
    unproven = sorted({*missed, *(rows - caught)})
    if unproven:
        print(f"not violated as expected: {' '.join(unproven)}")
    return 1 if unproven else 0


if __name__ == "__main__":
    sys.exit(main())
