"""Draws the manual's pictures into docs/pictures.

./run python docs/draw.py
"""

import re
import runpy
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import slackfree
from slackfree.api import prepare
from slackfree.circuits import gates_of
from slackfree.pipeline import compute, run_of
from slackfree.report.figures import canvas
from slackfree.report.figures.bars import paired_bars
from slackfree.report.figures.canvas import BLUE, GREY, ORANGE
from slackfree.report.figures.circuit import circuit_figure
from slackfree.report.figures.solution import plot

PICTURES = Path(__file__).resolve().parent / "pictures"
EXAMPLES = ("portfolio", "roster", "facilities", "delivery", "encodings")
PALE_BLUE, PALE_ORANGE = "#DCEEF8", "#FCEBC8"


def blank(width, height):
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return figure, axes


def arrow(axes, start, end, bend=0.0):
    style = {"arrowstyle": "-|>", "color": GREY, "connectionstyle": f"arc3,rad={bend}", "linewidth": 1.2}
    axes.annotate("", end, start, arrowprops=style)


def pipeline():
    stages = {
        "Read": "your model",
        "Price": "a multiplier for\neach constraint",
        "Choose": "the variables\nthat get qubits",
        "Build": "a circuit\nfor them",
        "Sample": "on a simulator\nor a QPU",
        "Check": "each shot against\nyour model",
    }
    figure, axes = blank(7.8, 1.9)
    for place, (name, what) in enumerate(stages.items()):
        x, colour = 0.65 + 1.3 * place, PALE_ORANGE if name == "Sample" else PALE_BLUE
        axes.bar(x, 0.85, 1.14, 0.1, color=colour)
        axes.text(x, 0.74, name, ha="center", va="center", size=11, color=BLUE)
        axes.text(x, 0.38, what, ha="center", va="center", size=8.5)
        if place:
            arrow(axes, (x - 0.77, 0.52), (x - 0.53, 0.52))
    arrow(axes, (7.15, 0.97), (3.25, 0.97), bend=0.25)
    axes.text(5.2, 1.65, "the next round, around the best shot so far", ha="center", size=9, color=GREY)
    return figure


def one_round():
    point, core = np.array([1, 0, 0, 1, 1, 0, 1, 0, 0, 1, 0, 1]), np.array([2, 3, 5, 6, 10])
    shots, worth = np.array([[0, 1, 1, 1, 1], [1, 0, 0, 1, 1], [1, 1, 0, 0, 0]]), ["infeasible", "worth 58", "worth 49"]
    moved = point.copy()
    moved[core] = shots[1]
    figure, axes = blank(7.0, 2.9)

    def row(y, label, bits, places, remark):
        axes.text(2.05, y, label, ha="right", va="center", size=9.5)
        axes.text(5.95, y, remark, va="center", size=9.5, color=GREY)
        for place, bit in zip(places, bits, strict=True):
            x = 2.35 + 0.3 * place
            axes.bar(x, 0.27, 0.27, y - 0.135, color=PALE_ORANGE if place in core else PALE_BLUE)
            axes.text(x, y, str(bit), ha="center", va="center", size=9.5)

    row(2.6, "1. Free a core of the point", point, range(12), "worth 52")
    for number, shot in enumerate(shots):
        row(1.85 - 0.35 * number, "2. Sample it" if number == 1 else "", shot, core, worth[number])
    row(0.35, "3. Move to the best shot", moved, range(12), "worth 58")
    arrow(axes, (4.0, 2.42), (4.0, 2.04))
    arrow(axes, (4.0, 0.96), (4.0, 0.54))
    return figure


def circuit(problem, **options):
    run = prepare(problem, **options)
    trained, _ = compute(run_of(run.problem, run.settings, run.backend))
    return circuit_figure(gates_of(trained.fit.circuit).wires.tolist(), width=6.0)[0]


def qubits():
    names = {"A knapsack of 40 items": "cb-40-5-3", "A tour of 10 cities": "tsp-10-1", "Assigning 10 jobs": "gap-10-1"}
    results = [slackfree.solve(name) for name in names.values()]
    series = [
        ("with slack variables", ORANGE, [result.slack_qubits for result in results]),
        ("slackfree", BLUE, [result.qubits for result in results]),
    ]
    figure = paired_bars(list(names), series, "qubits", ".0f")
    figure.set_size_inches(6.0, 2.1)
    return figure


def main():
    two_choices = slackfree.BinaryProgram([3, 1, 2, 2, 3, 1], np.kron(np.eye(2), np.ones(3)), 1, 1)
    with canvas.styled():
        figures = {
            "pipeline": pipeline(),
            "round": one_round(),
            "qubits": qubits(),
            "chain": circuit("cb-6-2-1", depth=1),
            "conserving": circuit(two_choices, ansatz="conserving"),
            "ramp": circuit("cb-5-2-1", solver="ramp", depth=2),
        }
        for name, figure in figures.items():
            figure.savefig(PICTURES / f"{name}.svg", metadata={"Date": None, "Creator": None})
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        with canvas.styled():
            for name in EXAMPLES:
                runpy.run_module(f"slackfree.examples.{name}", run_name="__main__")
                shutil.copy(f"{name}.svg", PICTURES)
        page = (PICTURES.parent / "examples/ansatz.md").read_text(encoding="utf-8")
        exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {"__name__": "__main__"})
        shutil.copy("results/report/figures/mdkp-simulator-by-depth.svg", PICTURES / "ansatz.svg")
        routes = slackfree.read("routing-30-1")
        plot(routes, slackfree.solve(routes, qubits=100, rounds=300, controls=False), PICTURES / "routes.svg")
        plot(
            lattice := slackfree.read("king-5-1"), slackfree.solve(lattice, solver="adiabatic"), PICTURES / "atoms.svg"
        )


if __name__ == "__main__":
    main()
