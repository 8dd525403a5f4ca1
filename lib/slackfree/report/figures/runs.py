"""Figures drawn from the runs' rows."""

from math import ceil, isfinite
from statistics import median
from typing import Any

import numpy as np

from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, GREEN, GREY, ORANGE, RED, Picture, short
from slackfree.report.statistics.cells import method_order
from slackfree.report.statistics.frame import PLATFORMS
from slackfree.report.tables.comparison import Comparison, slack_free_qubits

MAX_BARS = 30
_PLATFORMS = {"simulator": (BLUE, "o"), "emulated": (ORANGE, "^"), "hardware": (RED, "s")}
_SAMPLED_BY = {"hardware": "quantum, queue included", "classical": "classical", "external": "an unknown sampler"}


def qubits_figure(comparison: Comparison) -> Picture:
    rows = list(comparison.rows.items())[:MAX_BARS]
    figure, (axes,) = canvas.new_figure(1.1 + 0.3 * len(rows))
    places = np.arange(len(rows))
    slack = [next(iter(cells.values())).slack_qubits for _, cells in rows]
    free = [slack_free_qubits(cells) for _, cells in rows]
    for shift, counts, colour, label in ((-0.21, slack, ORANGE, "with slack"), (0.21, free, BLUE, "slack-free")):
        axes.bar_label(axes.barh(places + shift, counts, 0.4, color=colour, label=label), fmt="%d", padding=2, size=7)
    axes.set_yticks(places, [short(label) for label, _ in rows])
    axes.set(xlabel="qubits", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    canvas.legend_above(figure)
    part = f" The first {MAX_BARS} of {len(comparison.rows):,} instances." * (len(comparison.rows) > MAX_BARS)
    return canvas.picture(
        f"{comparison.name}-qubits", f"Qubits with and without slack. {comparison.title}.{part}", figure
    )


def gap_figure(comparisons: list[Comparison]) -> Picture:
    """One comparison for each platform, side by side in a panel for each method."""
    methods = sorted({method for comparison in comparisons for method in comparison.methods}, key=method_order)[:12]
    columns = min(len(methods), 4)
    rows = ceil(len(methods) / columns)
    figure, panels = canvas.new_figure(0.8 + 1.8 * rows, rows, columns, sharex=True, sharey=True)
    gaps = [cell.raw_gap for c in comparisons for m in methods for cell in c.cells_of(m) if isfinite(cell.raw_gap)]
    top = max(1.0, *gaps) if gaps else 1.0
    for axes, method in zip(panels, methods, strict=False):
        for order, comparison in enumerate(comparisons):
            colour, marker = _PLATFORMS.get(comparison.platform, ("grey", "x"))
            label = PLATFORMS[comparison.platform]
            cells = [cell for cell in comparison.cells_of(method)[:1000] if cell.scored]
            found = [cell for cell in cells if isfinite(cell.raw_gap)]
            points = [cell.qubits for cell in found], [cell.raw_gap for cell in found]
            axes.plot(*points, marker, color=colour, markerfacecolor="none", markersize=5, label=label)
            if missed := [cell.qubits for cell in cells if not isfinite(cell.raw_gap)]:
                height = [top * (1.12 + 0.09 * order)] * len(missed)
                axes.plot(
                    missed, height, "x+*123"[order], color=colour, markersize=5, label=f"{label}, nothing feasible"
                )
        axes.set_title(short(method))
        axes.tick_params(labelbottom=True)
        axes.locator_params(axis="x", nbins=4, integer=True, min_n_ticks=1)
    panels[0].set_ylim(min([0.0, *gaps]) - 0.06 * top, 1.38 * top)
    for axes in panels[len(methods) :]:
        axes.remove()
    figure.supxlabel("qubits", size=9)
    figure.supylabel("raw gap (%)", size=9)
    canvas.legend_above(figure, 3)
    caption = "Raw gap against qubits, a point for each instance; crosses above the points have no gap. "
    caption += (
        "; ".join(c.title for c in comparisons) + "." + canvas.caveats([x for c in comparisons for x in c.cells()])
    )
    return canvas.picture(f"{comparisons[0].name}-gap", caption, figure)


def _by_method(comparison: Comparison, columns: int) -> tuple[Any, list[Any], dict[str, list[Any]]]:
    scored = {m: cells for m in comparison.methods[:20] if (cells := [c for c in comparison.cells_of(m) if c.scored])}
    figure, panels = canvas.new_figure(1.2 + 0.3 * len(scored), 1, columns, sharey=True)
    panels[0].set_yticks(range(len(scored)), [short(method) for method in scored])
    panels[0].set_ylim(len(scored) - 0.5, -0.5)
    return figure, panels, scored


def time_figure(comparison: Comparison) -> Picture:
    figure, (axes,), scored = _by_method(comparison, 1)
    quantum = _SAMPLED_BY.get(comparison.platform, "quantum, simulated")
    stages = (
        ("dual", "dual (classical)", BLUE, "o"),
        ("train", "training (classical)", GREEN, "s"),
        ("sample", f"sampling ({quantum})", RED, "^"),
    )
    for stage, label, colour, marker in stages:
        seconds = [median(getattr(cell, f"seconds_{stage}") for cell in cells) or np.nan for cells in scored.values()]
        axes.plot(seconds, range(len(scored)), marker, color=colour, label=label)
    if np.isfinite([x for line in axes.lines for x in line.get_xdata()]).any():
        canvas.logarithmic(axes.xaxis)
    axes.set_xlabel("seconds, median over instances")
    canvas.legend_above(figure, 3)
    return canvas.picture(f"{comparison.name}-time", f"The time of each stage. {comparison.title}.", figure)


def shots_figure(comparison: Comparison) -> Picture:
    figure, panels, scored = _by_method(comparison, 2)
    for axes, column, title in zip(panels, ("feasible_share", "optimum_share"), ("feasible", "optimal"), strict=True):
        for place, cells in enumerate(scored.values()):
            shares = [100 * getattr(cell, column) for cell in cells[:1000]]
            axes.plot(shares, [place] * len(shares), "o", color=GREY, alpha=0.4, markersize=4, label="an instance")
            axes.plot([median(shares)], [place], "|", color=RED, markersize=14, markeredgewidth=2, label="median")
        axes.set(xlabel=f"{title} shots (%)", xlim=(-4, 104))
    canvas.legend_above(figure)
    caption = f"The chance that one shot is feasible, and that it is optimal. {comparison.title}."
    caption += canvas.caveats(comparison.cells())
    return canvas.picture(f"{comparison.name}-shots", caption, figure)
