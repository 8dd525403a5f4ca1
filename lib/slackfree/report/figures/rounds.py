"""How runs of several rounds close their gap, beside the same loop fed by each control."""

from math import isnan
from typing import Any

import numpy as np

from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, Picture, short
from slackfree.report.statistics.frame import CONTROLS, INFEASIBLE_GAP
from slackfree.report.tables.histories import Histories
from slackfree.report.tables.overview import Standing

MAX_RUNS = 200
POINTS = 300
LINES = {"raw_gap": (BLUE, "-", 2.4), "uniform_raw_gap": (GREY, ":", 1.4), "warm_raw_gap": (ORANGE, "--", 1.4)}
# A circuit has either a training or a twin.
LINES |= dict.fromkeys(("training_raw_gap", "twin_raw_gap"), (GREEN, "-.", 1.2))
LINES["dive_raw_gap"] = (PURPLE, ":", 1.4)


def runs_in_rounds(standing: Standing) -> list[str]:
    """Of the leading method, if any took several rounds. Every instance gives a run before any gives a second."""
    cells = standing.leader.cells
    if not any(cell.rounds > 1 for cell in cells):
        return []
    runs = [(k, run) for c in cells for k, run in enumerate(c.run_ids) if not isnan(c.gaps[k])]
    return [run for _, run in sorted(runs)[:MAX_RUNS]]


def mean_curve(runs: list[list[Any]], effort: str, gap: str) -> tuple[Any, Any]:
    """The mean of the best gap so far, from where every run has a round. A run that has ended keeps its last."""
    spent = [np.cumsum([1 if effort == "round" else row[effort] or 0 for row in run]) for run in runs]
    places = np.unique(np.concatenate(spent))
    places = places[places >= max(each[0] for each in spent)]
    places = places[np.unique(np.linspace(0, len(places) - 1, POINTS).round().astype(int))]
    total = np.zeros(len(places))
    for run, each in zip(runs, spent, strict=True):
        # As in the tables, a run that needed no training is level with that control.
        column = gap if gap != "training_raw_gap" or any(row["training_samples"] for row in run) else "raw_gap"
        best = np.fmin.accumulate(np.array([row[column] for row in run], dtype=float))
        total += np.nan_to_num(best, nan=INFEASIBLE_GAP)[np.searchsorted(each, places, side="right") - 1]
    return places, total / len(runs)


def rounds_figure(standing: Standing, histories: Histories) -> Picture | None:
    if not (runs := histories.runs(runs_in_rounds(standing))):
        return None
    efforts = {"round": "rounds", "shots": "shots"}
    if any(row["cost_usd"] for run in runs for row in run):
        efforts["cost_usd"] = "the circuit's cost (USD)"
    names = {"raw_gap": short(standing.leader.method)}
    names |= {column: name for column, name in CONTROLS.items() if not isnan(standing.leader.controls[name])}
    figure, panels = canvas.new_figure(2.8, 1, len(efforts), sharey=True)
    for axes, (effort, label) in zip(panels, efforts.items(), strict=True):
        for gap, name in names.items():
            colour, dashes, width = LINES[gap]
            axes.step(*mean_curve(runs, effort, gap), dashes, where="post", color=colour, linewidth=width, label=name)
        axes.set_xlabel(label)
        axes.locator_params(axis="x", nbins=4, integer=effort != "cost_usd")
    low, high = panels[0].dataLim.intervaly
    if high > 20 * max(low, 1):
        panels[0].set_yscale("symlog", linthresh=1)
        panels[0].yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    panels[0].set(ylabel="mean raw gap (%)", ylim=(min(low, 0) - 0.02 * min(high, 5) - 0.01, None))
    canvas.legend_above(figure)
    caption = (
        f"The best gap so far, as the mean of {len(runs):,} run{'s' * (len(runs) > 1)}, beside the controls. Nothing "
        f"feasible counts as 100%.{' Nothing was spent.' * (len(efforts) == 2)} {standing.comparison.title}."
    )
    return canvas.picture(f"{standing.comparison.name}-rounds", caption + canvas.caveats(standing.leader.cells), figure)
