"""How many qubits the runs took, against those that slack variables would."""

from functools import partial

from slackfree.basics import counted
from slackfree.report.figures import canvas
from slackfree.report.figures.bars import paired_bars
from slackfree.report.figures.canvas import BLUE, ORANGE
from slackfree.report.story.chapter import Chapter
from slackfree.report.table import Table, entries
from slackfree.report.tables.comparison import Comparison, slack_free_qubits

MOST_BARS = 8


def qubits_chapter(compared: list[Comparison]) -> Chapter | None:
    """A budget of qubits would flatter the saving, so runs without one are shown wherever there are any."""
    with_duals = [comparison for comparison in compared if comparison.encoding]
    whole = [comparison for comparison in with_duals if not _has_budget(comparison)]
    counts: dict[str, tuple[int, int]] = {}
    for label, cells in (row for comparison in whole or with_duals for row in comparison.rows.items()):
        if not all(cell.baseline for cell in cells.values()):
            own = round(next(iter(cells.values())).slack_qubits), slack_free_qubits(cells)
            counts[label] = max(counts.get(label, own), own)
    if not counts:
        return None

    labels = sorted(counts, key=lambda label: -counts[label][0])
    slack, free = (sum(column) for column in zip(*counts.values(), strict=True))
    how = "Without slack variables" if whole else "On a budget, and without slack variables"
    needs = f"{'takes' if len(labels) == 1 else 'take'} {counted(free, 'qubit')} in all"
    sentence = f"{how}, {counted(len(labels), 'instance')} {needs}, against {slack:,} with them."

    shown = labels[:MOST_BARS]
    bars = [("with slack", ORANGE, [counts[x][0] for x in shown]), ("without", BLUE, [counts[x][1] for x in shown])]
    draw = partial(paired_bars, [canvas.short(label) for label in shown], bars, "qubits", ".0f")
    caption = "A slack variable turns an inequality into an equation, and takes qubits of its own."
    caption += f" These are the {MOST_BARS} largest instances." if len(labels) > MOST_BARS else ""
    rows = [entries(label, *counts[label]) for label in labels]
    table = Table("story-qubits", "Qubits of each instance", ["instance", "qubits with slack", "qubits without"], rows)
    return Chapter("Qubits", sentence, canvas.OnRequest(table.name, caption, draw), table)


def _has_budget(comparison: Comparison) -> bool:
    return "qubits=" in comparison.variant or any(cell.rounds > 1 for cell in comparison.cells())
