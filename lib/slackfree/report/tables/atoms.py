"""Gate circuits and neutral atoms on the same graphs."""

from slackfree.report.statistics.cells import natural_order
from slackfree.report.statistics.frame import CONTROLS, PLATFORMS, machines
from slackfree.report.table import Frame, Table, entries, number
from slackfree.report.tables.overview import MEANS, Entrant


def atoms_table(cells: Frame) -> Table | None:
    """A row for each graph that both kinds ran, and each set of settings, with its best method."""
    cells = cells.assign(machine=machines(cells))
    cells = cells[(cells.scored > 0) & cells.machine.isin(["gates", "atoms"])]
    cells = cells[cells.groupby("model_id").machine.transform("nunique") == 2]
    best = cells.sort_values(["mean_raw_gap", "baseline"], kind="stable").drop_duplicates(
        ["model_id", "platform", "variant"]
    )
    names = dict(zip(best.model_id, best.label, strict=True))
    chosen = sorted(best.itertuples(), key=lambda c: (natural_order(names[c.model_id]), c.machine, c.variant))
    rows = [
        entries(
            names[c.model_id], c.machine, ", ".join(filter(None, [PLATFORMS[c.platform], c.method, c.variant])),
            c.scored, number(c.qubits, ".0f"), number(c.mean_raw_gap), *Entrant([c]).control_texts(),
            number(c.all_shots, ".0f"), number(c.cost_usd / c.runs),
        )
        for c in chosen
    ]  # fmt: skip
    headings = ["graph", "machine", "settings", "runs", "qubits", "raw gap", *CONTROLS.values(), "shots", "USD"]
    note = f"{MEANS} Shots and dollars are for one run, over all its rounds. A simulated run costs nothing."
    table = Table("atoms", "Gate circuits and atoms on the same graphs", headings, rows, note, text_columns=3)
    return table.flagged([cell] for cell in chosen) if rows else None
