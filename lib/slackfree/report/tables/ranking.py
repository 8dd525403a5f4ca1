"""Methods ranked by their answers, and dual methods by their bounds."""

from dataclasses import dataclass
from math import inf
from statistics import median
from typing import Any

import numpy as np

from slackfree.report.statistics.frame import CONTROLS
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.comparison import Comparison
from slackfree.report.tables.histories import Histories, bounded
from slackfree.report.tables.overview import MEANS, Entrant, Standing

CLOSE = 0.1
"""Percent. A bound this near to the best that any method found has arrived."""


def place(entrant: Entrant, best: Entrant) -> str:
    if round(entrant.gap, 2) == round(best.gap, 2):
        return "best"
    lead = best.lead_over(entrant)
    return "too few runs" if lead.untested else "behind" if lead.shown else "within noise"


def ranking_table(standing: Standing) -> Table | None:
    entrants = sorted(standing.contenders + standing.baselines, key=lambda entrant: round(entrant.gap, 2))
    if len(entrants) < 2:
        return None
    rows = []
    for entrant in entrants:
        lead = entrants[0].lead_over(entrant)
        efforts = [
            number(median(getattr(cell, f"{unit}_99{end}") for cell in entrant.cells), form)
            for unit, form in (("shots", ".0f"), ("seconds", ".2f"))
            for end in ("", "_low", "_high")
        ]
        behind = map(number, (entrant.gap, lead.low, lead.high))
        rows.append(entries(entrant.method, place(entrant, entrants[0]), *behind, *entrant.control_texts(), *efforts))
    headings = ["method", "place", "raw gap", "behind by at least", "at most", *CONTROLS.values()]
    headings += [f"{unit} {end}" for unit in ("shots", "seconds") for end in ("for 99%", "from", "to")]
    note = (
        f"{MEANS} Intervals are 95%, over runs paired by instance and seed. Shots and seconds to the optimum, and "
        "their intervals' ends, are medians over instances."
    )
    tied = len(standing.methods) == len(standing.contenders)
    title = f"{standing.comparison.title}: methods ranked"
    table = Table(f"{standing.comparison.name}-ranking", title, headings, rows, note, text_columns=2, detail=tied)
    return table.flagged(entrant.cells for entrant in entrants)


@dataclass(frozen=True)
class Race:
    """One dual method on each instance: its last bound's distance from the best, and its effort to come `CLOSE`."""

    method: str
    distances: list[float]
    calls: list[float]
    seconds: list[float]


def distances(cells: list[Any], histories: Histories) -> list[Any]:
    """For each cell of one instance, its trace in percent from the best bound of them all."""
    traces = [np.array(histories.traces[cell.dual_id]["bounds"]) for cell in cells]
    best = (min if cells[0].sense == "max" else max)(trace[-1] for trace in traces)
    return [100 * np.abs(trace - best) / (abs(best) or 1) for trace in traces]


def races(comparison: Comparison, histories: Histories) -> list[Race]:
    """Over the instances on which every dual method has a trace."""
    rows = [[cell for cell in cells if cell.dual_id in histories.traces] for cells in bounded(comparison).values()]
    methods = [cell.method for cell in max(rows, key=len, default=[])]
    found = [Race(method, [], [], []) for method in methods]
    for cells in (cells for cells in rows if cells and [cell.method for cell in cells] == methods):
        for race, cell, away in zip(found, cells, distances(cells, histories), strict=True):
            calls, seconds = histories.effort(cell)
            arrived = np.flatnonzero(away <= CLOSE)[:1]
            race.distances.append(float(away[-1]))
            race.calls.append(min(calls[arrived], default=inf))
            race.seconds.append(min(seconds[arrived], default=inf))
    return found if len(found) > 1 else []


def bounds_table(comparison: Comparison, found: list[Race]) -> Table | None:
    rows = [
        entries(
            race.method, len(race.calls), np.isfinite(race.calls).sum(), number(median(race.calls), ".0f"),
            number(median(race.seconds), ".3f"), number(float(np.mean(race.distances)), ".3f"),
            number(max(race.distances), ".3f"),
        )
        for race in sorted(found, key=lambda race: (-np.isfinite(race.calls).sum(), median(race.calls)))
    ]  # fmt: skip
    headings = ["method", "instances", "arrived", "oracle calls", "seconds", "last bound off by (%)", "at worst"]
    note = (
        f"A method arrives within {CLOSE}% of the best bound that any found. Calls and seconds until then are medians "
        "over instances, at the lowest seed."
    )
    title = f"{comparison.title}: dual methods ranked by their bounds"
    return Table(f"{comparison.name}-bounds", title, headings, rows, note) if rows else None
