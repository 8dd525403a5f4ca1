"""Horizontal bars, a few for each name, with their figures beside them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from slackfree.report.figures import canvas

Series = tuple[str, str, Sequence[float]]
"""A label, a colour, and a value for each name."""
BAND = 0.82
"""The share of a name's room that its bars fill."""


def paired_bars(names: Sequence[str], series: Sequence[Series], label: str, form: str) -> Any:
    height = max(1.0 + len(names) * (0.08 + 0.14 * len(series)), 1.7)
    figure, (axes,) = canvas.new_figure(height, width=canvas.NARROW)
    thickness = BAND / len(series)
    for number, (name, colour, values) in enumerate(series):
        places = np.arange(len(names)) + (number + 0.5) * thickness - BAND / 2
        bars = axes.barh(places, np.nan_to_num(values), 0.92 * thickness, color=colour, label=name)
        axes.bar_label(
            bars, ["" if np.isnan(value) else format(value, f"z{form}") for value in values], padding=2, size=8
        )
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)
    if len(series) > 1:
        canvas.legend_above(figure, 3)
    return figure
