"""How a search closes its gap, round by round and dollar by dollar, beside its controls."""

from collections.abc import Sequence
from math import isnan
from typing import Any

import numpy as np

from slackfree.basics import counted
from slackfree.basics.errors import listed
from slackfree.report.figures import canvas
from slackfree.report.figures.rounds import LINES, mean_curve, runs_in_rounds
from slackfree.report.statistics.frame import CONTROLS
from slackfree.report.story.chapter import Chapter
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.histories import Histories
from slackfree.report.tables.overview import MEANS, Entrant, Standing, which_settings
from slackfree.store import Store

NAMES = {
    "uniform_raw_gap": "random sampling",
    "warm_raw_gap": "the warm start alone",
    "twin_raw_gap": "the classical twin",
    "training_raw_gap": "classical training",
    "dive_raw_gap": "the dives that chose the cores",
}


def search_chapter(stores: Sequence[Store], standings: list[Standing]) -> Chapter | None:
    searches = [entry for entry in standings if runs_in_rounds(entry)]
    if not searches:
        return None
    standing = max(searches, key=_interest)
    leader, run_ids = standing.leader, runs_in_rounds(standing)
    runs = Histories(stores, [], run_ids).runs(run_ids)
    if not runs:
        return None

    names = {"raw_gap": f"the {leader.cells[0].solver} solver"}
    names |= {column: NAMES[column] for column, name in CONTROLS.items() if not isnan(leader.controls[name])}
    curves = {column: mean_curve(runs, "round", column) for column in names}
    ends = {column: number(float(gaps[-1])) for column, (_, gaps) in curves.items()}
    rivals = [f"{ends[column]}% for {name}" for column, name in names.items() if column != "raw_gap"]
    sentence = f"After {counted(max(map(len, runs)), 'round')}, {names['raw_gap']}'s mean gap is {ends['raw_gap']}%"
    sentence += f", against {listed(rivals)}." if rivals else "."
    sentence += which_settings([standing], searches)

    usd, axis = _dollars_a_round(runs, stores, run_ids)
    caption = (
        "Each round samples a few variables anew, around the best answer so far, and the controls get the same rounds. "
        f"This is the mean of {counted(len(runs), 'run')}. {_chance(leader, names)}{standing.comparison.title}."
    )
    if standing.comparison.platform == "simulator":
        caption += " A real device has noise, and would do worse."
    caption += canvas.caveats(leader.cells)
    rows = [entries(name, len(runs), ends[column]) for column, name in names.items()]
    table = Table("story-rounds", "The gap after the last round", ["shots from", "runs", "mean gap (%)"], rows, MEANS)
    picture = canvas.OnRequest(table.name, caption, lambda: draw_gaps(curves, names, usd, axis))
    return Chapter("Search", sentence, picture, table.flagged([leader.cells] * len(rows)))


def _chance(leader: Entrant, names: dict[str, str]) -> str:
    """Which leads have a 95% interval above zero."""
    rivals = {name: leader.lead_over_control(column).shown for column, name in names.items() if column != "raw_gap"}
    beaten, others = ([name for name in rivals if rivals[name] == shown] for shown in (True, False))
    said = [f"Its lead over {listed(beaten)} is beyond chance. "] if beaten else []
    return "".join([*said, f"It is not shown to beat {listed(others, 'or')}. " if others else ""])


def _interest(standing: Standing) -> tuple[bool, bool, int]:
    """What was paid for comes first, and then a circuit whose shots do the searching."""
    leader = standing.leader
    return any(cell.cost_usd for cell in leader.cells), not isnan(leader.controls["twin"]), standing.instances


def _dollars_a_round(runs: list[list[Any]], stores: Sequence[Store], run_ids: list[str]) -> tuple[float, str]:
    """On a device, or on the one that was emulated. No device would deliver what any other backend does."""
    rows = [row for run in runs for row in run]
    if spent := sum(row["cost_usd"] or 0 for row in rows):
        return spent / len(rows), "USD spent on a run"
    stored = [row for store in stores for row in store.runs.read(["rounds", "device_cost_usd"], run_ids).to_pylist()]
    priced = [row["device_cost_usd"] / row["rounds"] for row in stored if row["device_cost_usd"]]
    return float(np.mean(priced)) if priced else 0.0, "USD that a run would cost on the emulated device"


def draw_gaps(curves: dict[str, Any], names: dict[str, str], usd: float, dollars: str) -> Any:
    figure, (axes,) = canvas.new_figure(3.5, width=canvas.NARROW)
    for column, (rounds, gaps) in curves.items():
        colour, dashes, width = LINES[column]
        axes.plot(rounds, gaps, dashes, color=colour, linewidth=width, label=names[column].removeprefix("the "))
    axes.set(xlabel="rounds", ylabel="gap (%): lower is better")
    axes.locator_params(axis="x", integer=True)
    canvas.gap_scale(axes)
    canvas.legend_above(figure, 2)
    if usd:
        axes.secondary_xaxis("top", (lambda rounds: usd * rounds, lambda cost: cost / usd)).set_xlabel(dollars)
    return figure
