"""Figures drawn from the stored traces: how the dual and the training went."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from slackfree.report import canvas
from slackfree.report.canvas import Picture, short
from slackfree.report.comparison import Comparison
from slackfree.store import Store

PANELS = 3
CONVERGED = 1e-4
"""Percent. Smaller distances from the best bound are drawn at this level."""


class Histories:
    """Traces and training curves for the largest instances of each comparison, read in one pass."""

    def __init__(self, stores: Sequence[Store], comparisons: list[Comparison]) -> None:
        cells = [cell for comparison in comparisons for row in _largest(comparison).values() for cell in row]
        duals, runs = [cell.dual_id for cell in cells], [cell.run_id for cell in cells]
        self.traces: dict[str, Any] = {}
        self.curves: dict[str, Any] = {}
        for store in stores:
            self.traces |= {
                r["dual_id"]: r
                for r in store.traces.read(["dual_id", "calls", "bounds"], duals).to_pylist()
                if r["calls"]
            }
            rows = store.parameters.read(["run_id", "curve_samples", "curve_losses"], runs).to_pylist()
            self.curves |= {row["run_id"]: row for row in rows if row["curve_samples"]}


def _largest(comparison: Comparison) -> dict[str, list[Any]]:
    rows = {
        label: [
            cells[m] for m in comparison.methods if m in cells and cells[m].scored and isinstance(cells[m].dual_id, str)
        ]
        for label, cells in comparison.rows.items()
    }
    ranked = sorted((label for label in rows if rows[label]), key=lambda label: rows[label][0].variables)
    return {label: rows[label] for label in ranked[-PANELS:]}


def dual_figure(comparison: Comparison, histories: Histories) -> Picture | None:
    rows = {label: [c for c in cells if c.dual_id in histories.traces] for label, cells in _largest(comparison).items()}
    if not (rows := {label: cells for label, cells in rows.items() if cells}):
        return None
    figure, panels = canvas.new_figure(3.0, 1, len(rows), sharey=True)
    for axes, (label, cells) in zip(panels, rows.items(), strict=True):
        traces = [histories.traces[cell.dual_id] for cell in cells]
        best = (min if cells[0].sense == "max" else max)(trace["bounds"][-1] for trace in traces)
        for cell, trace in zip(cells, traces, strict=True):
            distance = 100 * np.abs(np.array(trace["bounds"]) - best) / (abs(best) or 1)
            axes.step(trace["calls"], np.maximum(distance, CONVERGED), where="post", **canvas.line_style(cell.method))
        axes.set(title=short(label), xlabel="oracle calls")
        canvas.logarithmic(axes.xaxis)
    canvas.logarithmic(panels[0].yaxis)
    panels[0].set_ylabel("distance from the best bound (%)")
    canvas.legend_above(figure, 3)
    caption = f"Dual bound against oracle calls, on the largest instances at their lowest seed. {comparison.title}."
    return canvas.picture(f"{comparison.name}-dual", caption, figure)


def training_figure(comparison: Comparison, histories: Histories) -> Picture | None:
    rows = {label: [c for c in cells if c.run_id in histories.curves] for label, cells in _largest(comparison).items()}
    if not (rows := {label: cells for label, cells in rows.items() if cells}):
        return None
    figure, panels = canvas.new_figure(3.0, 1, len(rows))
    for axes, (label, cells) in zip(panels, rows.items(), strict=True):
        for cell in cells:
            curve = histories.curves[cell.run_id]
            axes.plot(
                np.array(curve["curve_samples"]) / 1e6,
                curve["curve_losses"],
                linewidth=1.1,
                **canvas.line_style(cell.method),
            )
        optimum = -cells[0].reference if cells[0].sense == "max" else cells[0].reference
        axes.axhline(optimum, color="black", linewidth=0.7, label="the reference")
        axes.set(title=short(label), xlabel="evaluations (millions)")
        axes.ticklabel_format(useOffset=False)
    panels[0].set_ylabel("CVaR of the energy")
    canvas.legend_above(figure)
    caption = (
        "Training curves, as the mean over restarts, on the largest instances at their lowest seed. Below the "
        f"reference, shots still gain by breaking rows. {comparison.title}."
    )
    return canvas.picture(f"{comparison.name}-training", caption, figure)
