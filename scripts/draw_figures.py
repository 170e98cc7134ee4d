"""Draws the manual's figures of the methods into docs/. The benchmarks draw the others."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import verified_frolov as vf
from verified_frolov.plots.style import COLOURS

DOCS = Path(__file__).parents[1] / "docs"
PLANE, BOX = vf.chebyshev_lattice(2), vf.Box("-3.41", "3.41")
HALF_WIDTH, BAND = 3.41, 0.005
BLUE, RED, GREEN = COLOURS[:3]
KINDS = {  # colour, and marker
    "inside": (BLUE, "o"),
    "outside": ("0.7", "."),
    "doubtful": (RED, "D"),
    "spurious": (RED, "^"),
}


def pairs():
    """Each x of X with each y of Y, and what its two-decimal sums show."""
    for k1 in range(-3, 4):
        for k2 in range(-2, 3):
            y = k2 * math.sqrt(2)
            excess = abs(k1) + abs(round(y, 2)) - HALF_WIDTH
            yield (
                k1,
                y,
                "doubtful" if abs(excess) <= BAND else "outside" if excess > 0 else "inside",
            )


def mark(ax, points):
    for kind, (colour, marker) in KINDS.items():
        if found := [(a, b) for a, b, own in points if own == kind]:
            label = f"{kind} ({len(found)})"
            ax.scatter(*np.transpose(found), color=colour, marker=marker, zorder=3, label=label)


def draw_box(ax, points, title):
    ax.fill(*(HALF_WIDTH * np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])), fc="0.95", ec="black")
    mark(ax, points)
    ax.set(xlabel="first coordinate", ylabel="second coordinate", title=title, aspect="equal")


def draw_queries(ax):
    for x in range(-3, 4):
        reach = HALF_WIDTH - abs(x)
        ax.plot([x, x], [-reach, reach], color=GREEN, marker="_", markersize=12)
    ax.plot([], [], color=GREEN, label="the range of one x")
    mark(ax, list(pairs()))
    ax.set(xlabel="x, from the table X", ylabel="y, from the table Y", aspect="equal")
    ax.set_title("2. Each x asks for a range of y")


def draw_band(ax):
    low, high = HALF_WIDTH - BAND, HALF_WIDTH + BAND
    zones = [(3.395, low, BLUE, "surely\ninside"), (high, 3.425, "0.5", "surely\noutside")]
    for start, stop, colour, text in [*zones, (low, high, RED, "within the\nband: doubtful")]:
        ax.axvspan(start, stop, color=colour, alpha=0.15, linewidth=0)
        ax.text((start + stop) / 2, 0.88, text, ha="center", va="center")
    ax.axvline(HALF_WIDTH, ymax=0.75, color="black")
    ax.text(HALF_WIDTH, 0.68, "the face ", ha="right")
    ax.plot(3.41, 0.45, "D", color=RED)
    ax.text(3.4093, 0.45, "stored: 2 + 1.41", ha="right", va="center")
    ax.plot(2 + math.sqrt(2), 0.25, "o", color="black")
    ax.text(3.4149, 0.25, r"true: $2 + \sqrt{2}$", va="center")
    ax.set(xlim=(3.395, 3.425), ylim=(0, 1), yticks=[], xticks=[low, HALF_WIDTH, high])
    ax.set(xlabel="x + y", title="3. Too near a face to tell")


def join():
    figure = Figure(figsize=(11, 4.1), dpi=100, layout="constrained")
    box, queries, band = figure.subplots(1, 3)
    for x in range(-3, 4):
        box.plot([x - 3, x + 3], [x + 3, x - 3], color="0.85", linewidth=0.8)
    draw_box(box, [(x + y, x - y, kind) for x, y, kind in pairs()], "1. A point is (x + y, x - y)")
    draw_queries(queries)
    draw_band(band)
    figure.legend(*queries.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(DOCS / "join.png")


def rounding():
    figure = Figure(figsize=(11, 4.4), dpi=100, layout="constrained")
    box, face = figure.subplots(1, 2, width_ratios=[2, 3])
    audit = vf.audit(PLANE, BOX, 6)
    points = [(*x, "inside") for x in vf.points(PLANE, BOX).x]
    draw_box(
        box, points + [(*p.x, "spurious") for p in audit.spurious], "What a run in 6 bits finds"
    )
    box.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False)
    vf.plots.face(audit, axis=1, side="upper", ax=face)
    figure.savefig(DOCS / "rounding.png")


def example_of_the_paper():
    figure = Figure(figsize=(6.4, 4.4), dpi=100, layout="constrained")
    lattice = vf.chebyshev_lattice(4)
    audit = vf.audit(lattice, lattice.cube(2**24), "float32", shell_only=True)
    vf.plots.face(audit, axis=4, side="lower", ax=figure.subplots())
    figure.savefig(DOCS / "face.png")


def lattice_in_its_cube():
    figure = Figure(figsize=(4.4, 4.4), dpi=100, layout="constrained")
    vf.plots.nodes(PLANE, PLANE.cube(100), ax=figure.subplots())
    figure.savefig(DOCS / "lattice.png")


if __name__ == "__main__":
    lattice_in_its_cube()
    join()
    rounding()
    example_of_the_paper()
