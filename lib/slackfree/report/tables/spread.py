"""The tables that the paper lacks: spread over seeds, chance of the optimum, and money."""

from math import isnan
from typing import Any

from slackfree.report.table import Frame, Table, entries, number
from slackfree.report.tables.comparison import Comparison, without_gap, without_training

_HEADINGS = [
    "instance", "method", "seeds", "feasible", "median", "interval from", "to", "confidence (%)", "mean", "training",
    "feasible shots (%)", "optimal shots (%)", "shots for 99%", "reference", "proved", "dual bound",
    "dual closed", "control matched", "seconds",
]  # fmt: skip
_NOTE = (
    "The interval for the median comes from ranks alone; it reaches 95% confidence from six seeds on. In a "
    "mean, a seed with no feasible shot counts as a gap of 100%. Shares, bounds and seconds are medians."
)
_OPTIMUM_NOTE = (
    "What reaches the reference with 99% certainty, and its 95% interval. Seconds repeat the whole run, dual and "
    "training included. Shots are those of the trained circuit, or of whole runs where there are rounds. "
    "not seen: none reached it, so there is no estimate or upper limit."
)


def statistics_table(comparison: Comparison) -> Table:
    rows, figure, cells = [], comparison.figure, comparison.cells()
    for cell in cells:
        ends = [figure(cell.raw_gap_low), figure(cell.raw_gap_high)][:: -1 if comparison.metric == "RSQ" else 1]
        spread = [*ends, f"{100 * cell.confidence:.0f}"] if cell.scored > 1 else ["", "", ""]
        texts = [
            cell.label, cell.method, cell.runs, cell.ok,
            figure(cell.raw_gap) if cell.scored else without_gap(cell), *spread,
            *((figure(cell.mean_raw_gap), _training(comparison, cell)) if cell.scored else ("", "")),
            number(100 * cell.feasible_share, ".1f"), number(100 * cell.optimum_share, ".1f"),
            number(cell.shots_99, ".0f"), number(cell.reference, ".10g"), _yes(cell.reference_proven),
            number(cell.dual_bound, ".7g"), _yes(cell.closed_by_dual),
            _yes(cell.coins_matched or cell.training_matched),
            number(cell.seconds_dual + cell.seconds_train + cell.seconds_sample),
        ]  # fmt: skip
        rows.append(entries(*texts))
    title = f"{comparison.title}: raw {comparison.metric} (%) over seeds"
    table = Table(f"{comparison.name}-statistics", title, _HEADINGS, rows, _NOTE, text_columns=2, detail=True)
    return table.flagged([cell] for cell in cells)


def _training(comparison: Comparison, cell: Any) -> str:
    return without_training([cell]) if isnan(cell.training_raw_gap) else comparison.figure(cell.training_raw_gap)


def optimum_table(comparison: Comparison) -> Table | None:
    cells = [cell for cell in comparison.cells() if cell.scored]
    rows = [
        entries(
            c.label, c.method, c.scored, c.solved, _training(comparison, c),
            *(number(shots, ".0f") for shots in (c.shots_99, c.shots_99_low, c.shots_99_high)),
            *map(number, (c.seconds_99, c.seconds_99_low, c.seconds_99_high)),
        )
        for c in cells
    ]  # fmt: skip
    headings = ["instance", "method", "runs", "optimal", f"training's {comparison.metric}"]
    headings += [f"{unit}{end}" for unit in ("shots", "seconds") for end in ("", " from", " to")]
    title = f"{comparison.title}: shots and time to the optimum at 99%"
    table = Table(f"{comparison.name}-optimum", title, headings, rows, _OPTIMUM_NOTE, text_columns=2, detail=True)
    return table.flagged([cell] for cell in cells) if rows else None


def _yes(truth: bool) -> str:
    return "yes" if truth else "no"


def spending_table(frame: Frame) -> Table | None:
    bought = frame[(frame.cost_usd > 0) | (frame.failed_cost_usd > 0) | (frame.qpu_seconds > 0)]
    if bought.empty:
        return None
    rows = []
    for backend, runs in bought.groupby("backend"):
        sums = runs[["all_shots", "cost_usd", "failed_cost_usd", "qpu_seconds"]].astype(float).sum()
        amounts = [f"{amount:.2f}" for amount in sums.iloc[1:]]
        rows.append(entries(backend, len(runs), f"{sums.all_shots:.0f}", *amounts))
    note = "Braket is thought not to bill a task that failed or was cancelled, so those stand apart. IBM bills by time."
    headings = ["backend", "runs", "shots", "USD", "USD of failed tasks", "QPU seconds"]
    return Table("spending", "Money spent", headings, rows, note)


def failures_table(frame: Frame) -> Table | None:
    failed = frame[frame.status == "failed"]
    rows = [entries(r.label, r.method, r.error, r.seed) for r in failed.itertuples()]
    return (
        Table("failures", "Failed runs", ["instance", "method", "error", "seed"], rows, text_columns=3)
        if rows
        else None
    )
