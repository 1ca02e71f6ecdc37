#!/usr/bin/env python3
"""Draws orbcheck's times against NuSMV's as an SVG scatter plot on logarithmic axes.

Usage: scripts/plot_race.py benchmarks/public-models.tsv > benchmarks/public-models.svg
"""

import csv
import math
import sys
from html import escape

LOWEST, DECADES = -3, 4.5
SIDE, LEFT, TOP = 405, 70, 20
COLOURS = {"quick": "#0072b2", "hard": "#d55e00"}


def offset(seconds: float) -> float:
    return SIDE * min(max(math.log10(seconds) - LOWEST, 0), DECADES) / DECADES


def point(nusmv: float, orbcheck: float) -> tuple[float, float]:
    return round(LEFT + offset(nusmv), 1), round(TOP + SIDE - offset(orbcheck), 1)


def line(start: tuple[float, float], end: tuple[float, float], colour: str) -> str:
    return f'<path d="M{start[0]} {start[1]}L{end[0]} {end[1]}" stroke="{colour}"/>'


def text(x: float, y: float, words: str, more: str = "") -> str:
    return f'<text x="{x}" y="{y}" {more}>{escape(words)}</text>'


def frame() -> list[str]:
    least, most = 10.0**LOWEST, 10.0 ** (LOWEST + DECADES)
    parts = []
    for exponent in range(LOWEST, 2):
        seconds = 10.0**exponent
        x, y = point(seconds, seconds)
        parts += [line((x, TOP), (x, TOP + SIDE), "#e4e4e4"), line((LEFT, y), (LEFT + SIDE, y), "#e4e4e4")]
        parts.append(text(x, TOP + SIDE + 18, f"{seconds:g}", 'text-anchor="middle"'))
        parts.append(text(LEFT - 8, y + 4, f"{seconds:g}", 'text-anchor="end"'))
    for factor, label in [(1, "equal"), (10, "10 times faster"), (100, "100 times faster")]:
        end = point(most, most / factor)
        parts += [line(point(least * factor, least), end, "#888"), text(end[0] + 6, end[1] + 4, label)]
    parts.append(text(LEFT + SIDE / 2, TOP + SIDE + 42, "NuSMV, best setting (s)", 'text-anchor="middle"'))
    parts.append(text(-TOP - SIDE / 2, 18, "orbcheck, no flags (s)", 'text-anchor="middle" transform="rotate(-90)"'))
    for row, (tier, colour) in enumerate(COLOURS.items()):
        parts.append(text(LEFT + 12, TOP + 20 + 18 * row, f"● {tier} models", f'fill="{colour}"'))
    return parts


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    parts = frame()
    with open(sys.argv[1], encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            x, y = point(float(row["nusmv_s"]), float(row["orbcheck_s"]))
            dot = f'cx="{x}" cy="{y}" r="3.5" fill="{COLOURS[row["tier"]]}" fill-opacity="0.65"'
            parts.append(f"<circle {dot}><title>{escape(row['model'])}</title></circle>")
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 480" font-family="sans-serif" font-size="13">')
    print('<rect width="600" height="480" fill="white"/>', *parts, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
