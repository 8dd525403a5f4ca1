"""The tables that the paper lacks: spread over seeds, chance of the optimum, and money."""

from math import ceil, isnan, log

from slackfree.report.comparison import Comparison, without_gap
from slackfree.report.table import Entry, Frame, Table

_HEADINGS = [
    "instance", "method", "seeds", "feasible", "median", "interval from", "to", "confidence (%)", "mean",
    "feasible shots (%)", "optimal shots (%)", "shots for 99%", "reference", "proved", "dual bound",
    "dual closed", "control matched", "seconds",
]  # fmt: skip
_NOTE = (
    "The interval for the median comes from ranks alone; it reaches 95% confidence from six seeds on. In a "
    "mean, a seed with no feasible shot counts as a gap of 100%. Shares, bounds and seconds are medians."
)


def shots_for_99(chance: float) -> str:
    """The shots that find the optimum with 99% certainty."""
    if isnan(chance) or chance == 0:
        return ""
    return "1" if chance >= 0.99 else str(ceil(log(0.01) / log(1 - chance)))


def _number(value: float, form: str = ".2f") -> str:
    return "" if isnan(value) else format(value, form)


def statistics_table(comparison: Comparison) -> Table:
    rows, figure = [], comparison.figure
    for label, cells in comparison.rows.items():
        for cell in (cells[method] for method in comparison.methods if method in cells):
            ends = [figure(cell.raw_gap_low), figure(cell.raw_gap_high)][:: -1 if comparison.metric == "RSQ" else 1]
            spread = [*ends, f"{100 * cell.confidence:.0f}"] if cell.scored > 1 else ["", "", ""]
            texts = [
                label, cell.method, str(cell.runs), str(cell.ok),
                figure(cell.raw_gap) if cell.scored else without_gap(cell), *spread,
                figure(cell.mean_raw_gap) if cell.scored else "",
                _number(100 * cell.feasible_share, ".1f"), _number(100 * cell.optimum_share, ".1f"),
                shots_for_99(cell.optimum_share), _number(cell.reference, ".10g"), _yes(cell.reference_proven),
                _number(cell.dual_bound, ".7g"), _yes(cell.closed_by_dual), _yes(cell.control_matched),
                _number(cell.seconds_dual + cell.seconds_train + cell.seconds_sample),
            ]  # fmt: skip
            rows.append([Entry(text) for text in texts])
    title = f"{comparison.title}: raw {comparison.metric} (%) over seeds"
    return Table(f"{comparison.name}-statistics", title, _HEADINGS, rows, _NOTE, text_columns=2)


def _yes(truth: bool) -> str:
    return "yes" if truth else "no"


def spending_table(frame: Frame) -> Table | None:
    bought = frame[frame.cost_usd > 0]
    if bought.empty:
        return None
    totals = bought.groupby("backend").agg(runs=("run_id", "size"), shots=("shots", "sum"), cost=("cost_usd", "sum"))
    rows = [
        [Entry(text) for text in (t.Index, str(t.runs), str(t.shots), f"{t.cost:.2f}")] for t in totals.itertuples()
    ]
    note = "From each device's price per shot and the fee per task. Failed and cancelled tasks count in full."
    return Table("spending", "Money spent", ["backend", "runs", "shots", "USD"], rows, note)


def failures_table(frame: Frame) -> Table | None:
    failed = frame[frame.status == "failed"]
    rows = [[Entry(str(text)) for text in (r.label, r.method, r.error, r.seed)] for r in failed.itertuples()]
    return (
        Table("failures", "Failed runs", ["instance", "method", "error", "seed"], rows, text_columns=3)
        if rows
        else None
    )
