"""A picture of the atoms behind an answer: the register, and the pulse."""

from typing import Any

import numpy as np

from slackfree.circuits import distances
from slackfree.report.figures.canvas import BLUE, GREEN, GREY, ORANGE, RED


def draw_register(register: Any, chosen: Any, axes: Any) -> None:
    """`chosen` says which of the problem's variables are in the answer. Every copy of a core shows it."""
    sites = np.array(register["sites"])
    members = np.asarray(chosen)[register["variables"]]
    edges = sites[np.argwhere(np.triu(distances(sites) < register["radius"]))]
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(list(edges), color="#bbbbbb", linewidth=0.8, zorder=1))
    axes.plot(*sites[~members].T, "o", color=GREY, markerfacecolor="white", markersize=4, label="left out")
    axes.plot(*sites[members].T, "s", color=ORANGE, markersize=5, label="in the set")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)
    axes.set(xlabel="x (µm)", ylabel="y (µm)", title=f"{len(sites)} atoms, blockade radius {register['radius']:.1f} µm")


def draw_pulse(register: Any, axes: Any) -> None:
    waves = (
        ("rabi", "Rabi frequency", BLUE, "-"),
        ("detuning", "detuning", RED, "--"),
        ("local", "local detuning", GREEN, ":"),
    )
    for key, label, colour, dashes in waves:
        if any(register[key]):
            axes.plot(register["times"], register[key], dashes, color=colour, label=label)
    axes.set(xlabel="time (µs)", ylabel="rad/µs", title="The pulse")
