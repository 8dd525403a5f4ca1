"""A circuit's gates, on a line for each qubit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, ORANGE

Wires = Sequence[Sequence[int]]
"""For each gate in turn, the qubits that it acts on."""
MOST_STEPS = 40
MOST_QUBITS = 32


def circuit_figure(wires: Wires, width: float = canvas.NARROW) -> tuple[Any, bool]:
    """Also whether all of it is shown. One-qubit gates that follow each other are drawn as one."""
    qubits = sorted({qubit for gate in wires for qubit in gate})
    line_of = {qubit: line for line, qubit in enumerate(qubits[:MOST_QUBITS])}
    steps, is_whole = _steps([sorted({line_of[q] for q in gate}) for gate in wires if set(gate) <= line_of.keys()])
    last = max((step for step, _ in steps), default=0) + 1

    figure, (axes,) = canvas.new_figure(0.9 + min(0.22 * len(line_of), 3.0), width=width)
    size = float(np.clip(min(170 / len(line_of), 45 * width / (last + 1)), 3, 9))
    axes.hlines(range(len(line_of)), -0.8, last - 0.2, color="#bbbbbb", linewidth=0.8, zorder=1)
    single = np.array([(step, gate[0]) for step, gate in steps if len(gate) == 1]).reshape(-1, 2)
    pairs = np.array([[(step, line) for line in gate] for step, gate in steps if len(gate) == 2]).reshape(-1, 2, 2)
    axes.add_collection(LineCollection(list(pairs), color=ORANGE, linewidth=1.2))
    axes.plot(*single.T, "s", color=BLUE, markersize=size, label="rotation of one qubit")
    axes.plot(*pairs.reshape(-1, 2).T, "o", color=ORANGE, markersize=0.7 * size, label="two-qubit gate")
    ticks = range(0, len(line_of), 1 + len(line_of) // 17)
    axes.set_yticks(ticks, [str(qubits[line]) for line in ticks])
    axes.set(ylim=(len(line_of) - 0.4, -0.6), xticks=[], xlabel="time", ylabel="qubit")
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    canvas.legend_above(figure, 2)
    return figure, is_whole and len(qubits) <= MOST_QUBITS


def _steps(gates: list[list[int]]) -> tuple[list[tuple[int, list[int]]], bool]:
    """A gate takes the first step at which all the lines that it crosses are free."""
    free, turned = np.zeros(MOST_QUBITS, dtype=int), set[int]()
    steps, is_whole = [], True
    for gate in gates:
        if len(gate) == 1 and gate[0] in turned:
            continue
        turned = turned | set(gate) if len(gate) == 1 else turned - set(gate)
        crossed = slice(gate[0], gate[-1] + 1)
        step = int(free[crossed].max())
        free[crossed] = step + 1
        if step < MOST_STEPS:
            steps.append((step, gate))
        else:
            is_whole = False
    return steps, is_whole
