"""The gap against a number that the grid varied, with its intervals and the controls."""

from math import isnan

import numpy as np

from slackfree.basics import counted
from slackfree.basics.errors import listed
from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, RED, SKY
from slackfree.report.figures.rounds import LINES
from slackfree.report.statistics.frame import CONTROLS, PROBLEMS
from slackfree.report.statistics.intervals import FEWEST_PAIRS
from slackfree.report.statistics.sweeps import NOISE, Sweep
from slackfree.report.story.chapter import Chapter
from slackfree.report.story.search import NAMES
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.overview import MEANS

STYLES = ((BLUE, "o"), (RED, "s"), ("#000000", "^"), (SKY, "D"), ("#332288", "v"), ("#999933", "P"))
"""For the series that are drawn. The controls have the other colours."""
MOST_TOLD = 5
"""Values whose gaps a sentence lists. Of more, it gives the best and the worst."""
MOST_TICKS = 8


def sweep_chapter(sweep: Sweep) -> Chapter:
    best = sweep.series[0]
    whose = f" are those of {best.name}" if sweep.series[1:] else " get the same shots"
    caption = f"Mean gaps, with 95% intervals over instances and seeds. The controls{whose}. "
    if any(point.gap.untested for point in best.points):
        caption += f"An interval takes {FEWEST_PAIRS} runs or more; --seeds gives them. "
    if len(sweep.series) > len(STYLES):
        caption += f"These are the best {len(STYLES)} of {len(sweep.series):,} series. "
    caption += f"{sweep.title}."
    if any(point.mixed for point in best.points):
        caption += " A mixed model's shots count with their LP completion."
    if any(point.unproved for point in best.points):
        caption += " Not every reference is proved optimal."
    picture = canvas.OnRequest(sweep.name, caption, lambda: _figure(sweep))
    return Chapter(f"{PROBLEMS.get(sweep.problem, sweep.problem)} by {sweep.setting}", _sentence(sweep), picture)


def sweep_table(sweep: Sweep) -> Table:
    pairs = [(series, point) for series in sweep.series for point in series.points]
    controls = [column for column in CONTROLS if not all(isnan(point.controls[column]) for _, point in pairs)]
    names = ["series"] if sweep.series[1:] else []
    rows = [
        entries(
            *([series.name] if names else []), f"{point.value:.10g}", point.runs,
            *map(number, (point.gap.mean, point.gap.low, point.gap.high)),
            *(number(point.controls[column]) for column in controls), number(100 * point.feasible_share, ".1f"),
        )
        for series, point in pairs
    ]  # fmt: skip
    headings = [*names, sweep.setting, "runs", "raw gap", "gap, at least", "gap, at most"]
    headings += [*(CONTROLS[column] for column in controls), "feasible shots (%)"]
    note = f"{MEANS} The intervals are 95%, over instances and seeds. Each value of a series has the same instances."
    table = Table(sweep.name, f"{sweep.title}: mean gap by {sweep.setting}", headings, rows, note, len(names))
    return table.flagged([point] for _, point in pairs)


def _sentence(sweep: Sweep) -> str:
    best = sweep.series[0]
    points = best.points
    if len(points) > MOST_TOLD:
        by_gap = sorted(points, key=lambda point: point.gap.mean)
        points = [by_gap[0], by_gap[-1]]
    gaps = [f"{number(point.gap.mean)}% at {point.value:.10g}" for point in points]
    told = f"is {listed(gaps)}" if points is best.points else f"runs from {gaps[0]} to {gaps[1]}"
    sentence = f"By {sweep.setting}, the mean gap over {counted(len(best.labels), 'instance')} {told}."
    if sweep.series[1:]:
        sentence += f" That is with {best.name}, the best of {len(sweep.series):,} series."
    return sentence


def _figure(sweep: Sweep) -> canvas.Figure:
    shown = sweep.series[: len(STYLES)]
    figure, (axes,) = canvas.new_figure(3.1 + 0.1 * len(shown), width=canvas.NARROW)
    for place, (series, (colour, marker)) in enumerate(zip(shown, STYLES, strict=False)):
        values, means, lows, highs = np.array([[p.value, p.gap.mean, p.gap.low, p.gap.high] for p in series.points]).T
        label = canvas.short(series.name) or "best shot"
        axes.plot(values, means, marker=marker, color=colour, markersize=4, linewidth=2, label=label)
        # A wider bar lies under a narrower one, so that none is hidden.
        bars = {"fmt": "none", "color": colour, "elinewidth": 1 + 1.5 * (len(shown) - 1 - place), "alpha": 0.5}
        axes.errorbar(values, means, np.abs([means - lows, highs - means]), **bars)
    for column in CONTROLS:
        values, gaps = np.array([[point.value, point.controls[column]] for point in shown[0].points]).T
        if not np.isnan(gaps).all():
            colour, dashes, width = LINES[column]
            axes.plot(values, gaps, dashes, color=colour, linewidth=width, label=NAMES[column].removeprefix("the "))

    values = np.unique([point.value for series in shown for point in series.points])
    if values[0] > 0 and values[-1] >= 10 * values[0]:
        canvas.logarithmic(axes.xaxis)
    if len(values) <= MOST_TICKS:
        axes.set_xticks(values, [f"{value:g}" for value in values])
    name = "noise, as a multiple of the device's" if sweep.setting == NOISE else sweep.setting
    axes.set(xlabel=name, ylabel="gap (%): lower is better")
    canvas.gap_scale(axes)
    canvas.legend_above(figure, 2)
    return figure
