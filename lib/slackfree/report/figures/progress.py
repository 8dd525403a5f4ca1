"""Figures drawn from the stored traces: how the dual and the training went."""

from typing import Any

import numpy as np

from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import Picture, short
from slackfree.report.tables.comparison import Comparison
from slackfree.report.tables.histories import PANELS, Histories, bounded
from slackfree.report.tables.overview import Standing
from slackfree.report.tables.ranking import CLOSE, Race, distances

CONVERGED = 1e-4
"""Percent. Smaller distances from the best bound are drawn at this level."""


def _largest(comparison: Comparison) -> dict[str, list[Any]]:
    return bounded(comparison, PANELS)


def dual_figure(comparison: Comparison, histories: Histories) -> Picture | None:
    rows = {label: [c for c in cells if c.dual_id in histories.traces] for label, cells in _largest(comparison).items()}
    if not (rows := {label: cells for label, cells in rows.items() if cells}):
        return None
    figure, panels = canvas.new_figure(4.4, 2, len(rows), sharey=True)
    for column, (label, cells) in enumerate(rows.items()):
        pair = panels[column :: len(rows)]
        for cell, away in zip(cells, distances(cells, histories), strict=True):
            for axes, effort in zip(pair, histories.effort(cell), strict=True):
                style = canvas.line_style(cell.method) | {"marker": "o", "markersize": 3, "markevery": [-1]}
                axes.step(effort, np.maximum(away, CONVERGED), where="post", **style)
        pair[0].set_title(short(label))
        for axes, name in zip(pair, ("oracle calls", "seconds"), strict=True):
            axes.set_xlabel(name)
            canvas.logarithmic(axes.xaxis)
    canvas.logarithmic(panels[0].yaxis)
    figure.supylabel("distance from the best bound (%)", size=9)
    canvas.legend_above(figure)
    caption = (
        "Dual bound against oracle calls and seconds, on the largest instances at their lowest seed. "
        f"{comparison.title}."
    )
    return canvas.picture(f"{comparison.name}-dual", caption, figure)


def profile(costs: dict[str, list[float]]) -> dict[str, Any]:
    """Dolan and Moré's ratios: each method's cost on each instance over the least, sorted. A miss is infinite."""
    table = np.array(list(costs.values()))
    with np.errstate(invalid="ignore"):
        ratios = np.where(np.isfinite(table), table / table.min(axis=0), np.inf)
    return dict(zip(costs, np.sort(ratios, axis=1), strict=True))


def profile_figure(standing: Standing, races: list[Race]) -> Picture | None:
    entrants = standing.contenders + standing.baselines
    contests = {
        "oracle calls to the bound": {race.method: race.calls for race in races},
        "seconds to the bound": {race.method: race.seconds for race in races},
        "seconds to the optimum": {e.method: [cell.seconds_99 for cell in e.cells] for e in entrants},
    }
    if (
        not (contests := {title: costs for title, costs in contests.items() if len(costs) > 1})
        or standing.instances < 2
    ):
        return None
    figure, panels = canvas.new_figure(3.0, 1, len(contests), sharey=True)
    for axes, (title, costs) in zip(panels, contests.items(), strict=True):
        profiles = profile(costs)
        end = 2 * max(ratios[np.isfinite(ratios)].max(initial=1) for ratios in profiles.values())
        for method, ratios in profiles.items():
            factors = np.unique([1, *ratios[ratios < end], end])
            shares = 100 * np.searchsorted(ratios, factors, side="right") / len(ratios)
            axes.step(factors, shares, where="post", **canvas.line_style(method))
        axes.set(title=title, xlabel="times the best method's", xlim=(0.9, end), ylim=(-3, 103))
        canvas.logarithmic(axes.xaxis)
    panels[0].set_ylabel("instances (%)")
    canvas.legend_above(figure)
    caption = (
        "Performance profiles: the share of instances on which a method is within a factor of the best one, so "
        f"higher is better. The bound is the best found, within {CLOSE}%, and the optimum is at 99% certainty. "
        f"{standing.comparison.title}.{canvas.caveats(standing.leader.cells)}"
    )
    return canvas.picture(f"{standing.comparison.name}-profile", caption, figure)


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
