"""The paper's own figures, beside ours."""

import csv
from dataclasses import replace
from functools import cache
from importlib.resources import files

from slackfree.formats import PAPER_CITIES, paper_tsp
from slackfree.reference import published
from slackfree.report.table import Table, TableCell
from slackfree.report.tables.comparison import Comparison

TSP_NOTE = "The paper's TSP instances are unpublished, so ours match them only in size."


@cache
def _figures() -> dict[tuple[str, str], dict[str, str]]:
    """By platform and model, so a file that merely shares a name with one of the paper's is not compared."""
    models = {row["instance"]: model for model, row in published().items()}
    models |= {tsp.name: tsp.model.fingerprint for tsp in map(paper_tsp, range(1, len(PAPER_CITIES) + 1))}
    lines = files("slackfree.report.tables").joinpath("paper.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {(row.pop("platform"), models[row.pop("instance")]): row for row in rows}


def _theirs(comparison: Comparison) -> dict[str, dict[str, str]]:
    platform = "simulator" if comparison.platform == "simulator" else "hardware"
    models = {label: next(iter(cells.values())).model_id for label, cells in comparison.rows.items()}
    return {label: _figures()[platform, model] for label, model in models.items() if (platform, model) in _figures()}


def _note(comparison: Comparison) -> str:
    where = "on a simulator" if comparison.platform == "simulator" else "on Ankaa-3 hardware"
    return f"The paper's figures were measured {where}." + f" {TSP_NOTE}" * (comparison.problem == "tsp")


def headline_table(comparison: Comparison) -> Table:
    """The raw table, with the best repaired result and the paper's best beside it."""
    table, theirs = comparison.plain_table("raw"), _theirs(comparison)
    rows = []
    for row, (label, cells) in zip(table.rows, comparison.rows.items(), strict=True):
        extra = [comparison.control(cells, "repaired_gap"), comparison.control(cells, "uniform_repaired_gap")]
        if theirs:
            figures = [float(text) for text in theirs.get(label, {}).values() if text[:1].isdigit()]
            best = (max if comparison.metric == "RSQ" else min)(figures, default=None)
            extra.append(TableCell("" if label not in theirs else "--" if best is None else f"{best:.2f}"))
        rows.append(row + extra)
    headings = [*table.headings, "best repaired", "coins repaired", *["paper's best"] * bool(theirs)]
    table = replace(table, headings=headings, rows=rows, note=table.note + f" {_note(comparison)}" * bool(theirs))
    return table.flagged(cells.values() for cells in comparison.rows.values())


def paper_table(comparison: Comparison) -> Table | None:
    """Method by method."""
    theirs = _theirs(comparison)
    methods = [method for method in comparison.methods if any(row.get(method) for row in theirs.values())]
    if not methods:
        return None
    rows = []
    for label, figures in theirs.items():
        ours = dict(zip(comparison.methods, comparison.entries(comparison.rows[label], "raw"), strict=True))
        pairs = (TableCell(text) for m in methods for text in (ours[m].text, figures[m]))
        rows.append([TableCell(label), *pairs, comparison.control(comparison.rows[label], "training_raw_gap")])
    headings = ["instance", *(f"{method}{whose}" for method in methods for whose in ("", " (paper)")), "training"]
    title = f"{comparison.title}: raw {comparison.metric} (%) beside the paper's"
    table = Table(f"{comparison.name}-paper", title, headings, rows, _note(comparison), detail=True)
    return table.flagged(comparison.rows[label].values() for label in theirs)
