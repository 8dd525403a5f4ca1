"""How each dual method's bound converges, on the instance where they differ most."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from slackfree.basics.errors import listed
from slackfree.report.figures import canvas
from slackfree.report.story.chapter import Chapter
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.comparison import Comparison
from slackfree.report.tables.histories import Histories, bounded
from slackfree.report.tables.ranking import CLOSE, distances
from slackfree.store import Store

FLOOR = 0.01
"""Percent. Smaller distances are drawn at this level."""


def duals_chapter(stores: Sequence[Store], compared: list[Comparison]) -> Chapter | None:
    choices = [(comparison, label, cells) for comparison in compared for label, cells in bounded(comparison).items()]
    if not choices:
        return None
    comparison, label, cells = max(choices, key=lambda choice: (len(choice[2]), _spread(choice[2])))
    histories = Histories(stores, [replace(comparison, rows={label: comparison.rows[label]})])
    cells = [cell for cell in cells if cell.dual_id in histories.traces]
    if len(cells) < 2:
        return None

    curves = {
        cell.method: (histories.effort(cell)[0], away)
        for cell, away in zip(cells, distances(cells, histories), strict=True)
    }
    steps = {method: min(calls[away <= CLOSE], default=inf) for method, (calls, away) in curves.items()}
    last = {method: float(away[-1]) for method, (_, away) in curves.items()}
    caption = (
        "A dual method prices the constraints step by step. Its prices give a bound that no answer can beat, and "
        "choose which variables get a qubit. Some methods' steps take longer than others'."
    )
    headings = ["method", f"steps to come within {CLOSE}%", "distance at the end (%)"]
    rows = [entries(method, number(steps[method], ".0f"), number(last[method])) for method in steps]
    table = Table("story-duals", f"Dual methods on {label}", headings, rows, f"{comparison.title}, at the lowest seed.")
    picture = canvas.OnRequest(table.name, caption, lambda: _figure(curves))
    return Chapter("Prices", _sentence(label, steps, last), picture, table)


def _figure(curves: dict[str, tuple[Any, Any]]) -> canvas.Figure:
    figure, (axes,) = canvas.new_figure(3.3, width=canvas.NARROW)
    for method, (calls, away) in curves.items():
        style = canvas.line_style(method) | {"marker": "o", "markersize": 3, "markevery": [-1]}
        axes.step(calls, np.maximum(away, FLOOR), where="post", **style)
    axes.set(xlabel="steps", ylabel="distance from the best bound (%)")
    canvas.logarithmic(axes.yaxis)
    if axes.dataLim.x1 > 200:
        canvas.logarithmic(axes.xaxis)
    canvas.legend_above(figure, 3)
    return figure


def _spread(cells: list[Any]) -> float:
    bounds = np.array([cell.dual_bound for cell in cells], dtype=float)
    return float(np.nan_to_num(np.ptp(bounds) / (np.abs(bounds).max() or 1)))


def _sentence(label: str, steps: dict[str, float], last: dict[str, float]) -> str:
    fewest, most = min(steps.values()), max(steps.values())
    first = [method for method in steps if steps[method] == fewest]
    opening = f"On {label}, {listed(first)} {'comes' if len(first) == 1 else 'come'} within {CLOSE}% of the best bound"
    opening += f" in {fewest:,.0f} step{'' if fewest == 1 else 's'}"
    if most == fewest:
        return f"{opening}."
    if most < inf:
        return f"{opening}, while {max(steps, key=steps.__getitem__)} takes {most:,.0f}."
    furthest = max(last, key=last.__getitem__)
    return f"{opening}, while {furthest} ends {number(last[furthest])}% away."
