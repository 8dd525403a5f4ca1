"""What a reader wants first: qubits saved, the best method, and whether it beat the controls."""

from dataclasses import dataclass
from functools import cached_property
from math import isnan, nan
from statistics import fmean
from typing import Any

from slackfree.basics.errors import listed
from slackfree.report.statistics.frame import CONTROLS, INFEASIBLE_GAP, PROBLEMS, setting_title
from slackfree.report.statistics.intervals import Lead
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.comparison import Comparison, without_training
from slackfree.solvers import machine_of

MEANS = "Mean gaps in percent. A run with no feasible shot counts as 100."
_NAMES = {
    "coins": "random sampling",
    "warm start": "the warm start",
    "twin": "its classical twin",
    "training": "training",
    "dive": "the dives that chose its cores",
}


def control_texts(gaps: dict[str, float], cells: list[Any]) -> list[str]:
    """A circuit has either a training or a twin."""
    return [number(gap) or (without_training(cells) if name == "training" else "none") for name, gap in gaps.items()]


@dataclass(frozen=True)
class Entrant:
    """One method's scored cells. Gaps are means over instances of means over seeds."""

    cells: list[Any]

    @property
    def method(self) -> str:
        return str(self.cells[0].method)

    @cached_property
    def gap(self) -> float:
        return self.mean("raw_gap")

    def mean(self, column: str) -> float:
        """An instance that needed no training is level with that control, unless none was trained."""
        gaps = [getattr(cell, f"mean_{column}") for cell in self.cells]
        if all(map(isnan, gaps)):
            return nan
        return fmean(cell.mean_raw_gap if isnan(gap) else gap for cell, gap in zip(self.cells, gaps, strict=True))

    @cached_property
    def controls(self) -> dict[str, float]:
        return {name: self.mean(column) for column, name in CONTROLS.items()}

    def control_texts(self) -> list[str]:
        return control_texts(self.controls, self.cells)

    @property
    def matched_by(self) -> list[str]:
        return [_NAMES[name] for name, gap in self.controls.items() if round(gap, 2) <= round(self.gap, 2)]

    @property
    def verdict(self) -> str:
        if self.gap == INFEASIBLE_GAP and not any(cell.ok for cell in self.cells):
            return "has no feasible shot"
        if not any(cell.all_shots > 0 for cell in self.cells):
            return "needed no circuit"
        if isnan(self.controls["coins"]):
            return "ran without controls, so no win is claimed"
        if self.matched_by:
            return f"is no better than {listed(self.matched_by, 'or')}"
        leads = [self.lead_over_control(column) for column, name in CONTROLS.items() if not isnan(self.controls[name])]
        if not all(lead.shown or lead.untested for lead in leads):
            return "leads its controls, but within noise"
        if any(lead.untested for lead in leads):
            return "leads its controls, in too few runs to rule out chance"
        if any(cell.unrecorded for cell in self.cells):
            return "beats random sampling; training was not recorded"
        verdicts = {2: "beats both controls, untrained", 3: "beats all three controls"}
        return verdicts.get(len(leads), "beats every control")

    def lead_over_control(self, column: str) -> Lead:
        pairs = (pair for cell in self.cells for pair in zip(getattr(cell, f"{column}s"), cell.gaps, strict=True))
        return Lead.of([0.0 if isnan(control) else control - gap for control, gap in pairs if not isnan(gap)])

    @cached_property
    def runs(self) -> dict[tuple[str, int], float]:
        return {(c.label, s): gap for c in self.cells for s, gap in zip(c.seeds, c.gaps, strict=True) if not isnan(gap)}

    def lead_over(self, other: "Entrant") -> Lead:
        return Lead.of([other.runs[key] - gap for key, gap in self.runs.items() if key in other.runs])


@dataclass(frozen=True)
class Standing:
    """The methods of one comparison that were scored on the same, largest set of instances, best first."""

    comparison: Comparison
    contenders: list[Entrant]
    """The dual methods, or the baselines where none ran."""
    baselines: list[Entrant]

    @property
    def leader(self) -> Entrant:
        return self.contenders[0]

    @property
    def heading(self) -> str:
        return setting_title(self.comparison.problem, self.comparison.platform, "")

    @property
    def gap(self) -> float:
        return self.leader.gap

    @property
    def instances(self) -> int:
        return len(self.leader.cells)

    def total(self, column: str) -> int:
        return round(sum(value for cell in self.leader.cells if not isnan(value := getattr(cell, column))))

    @property
    def saved(self) -> float:
        """By the leading method itself."""
        return 100 * (1 - self.total("qubits") / slack) if (slack := self.total("slack_qubits")) else 0.0

    @property
    def methods(self) -> list[str]:
        return [entrant.method for entrant in self.contenders if round(entrant.gap, 2) == round(self.gap, 2)]

    @property
    def best(self) -> str:
        return ", ".join(self.methods) if len(self.methods) <= 2 else f"{len(self.methods)} methods tie"

    @property
    def verdict(self) -> str:
        return self.leader.verdict


def standing(comparison: Comparison) -> Standing | None:
    scored = [Entrant(cells) for m in comparison.methods if (cells := [c for c in comparison.cells_of(m) if c.scored])]
    if not scored:
        return None
    duals = [entrant for entrant in scored if not entrant.cells[0].baseline]
    labels = [cell.label for cell in max(duals or scored, key=lambda entrant: len(entrant.cells)).cells]
    wanted, level = set(labels), []
    for entrant in scored:
        if len(cells := [cell for cell in entrant.cells if cell.label in wanted]) == len(labels):
            level.append(Entrant(cells))
    # Of methods that tie, the one with the strongest controls leads, which is the hardest test.
    level.sort(key=lambda e: (round(e.gap, 2), -len(e.matched_by), round(e.controls["warm start"], 2)))
    baselines = [entrant for entrant in level if duals and entrant.cells[0].baseline]
    return Standing(comparison, [e for e in level if not (duals and e.cells[0].baseline)], baselines)


def leaders(standings: list[Standing]) -> list[Standing]:
    """For each problem and platform, the settings that cover the most instances, and then do best.

    Classical solvers and baselines lead only where nothing else ran.
    """

    def rank(entry: Standing) -> tuple[Any, ...]:
        cell = entry.leader.cells[0]
        classical = machine_of(cell.solver, cell.backend) == "classical"
        return classical, cell.baseline, -entry.instances, round(entry.gap, 2)

    ranked = sorted(standings, key=rank)
    first = {entry.heading: entry for entry in reversed(ranked)}
    return [first[heading] for heading in dict.fromkeys(entry.heading for entry in standings)]


def rivals_of(standing: Standing, standings: list[Standing]) -> list[Standing]:
    """Those that ran some of its instances on its platform, under other settings."""
    others = [entry for entry in standings if entry is not standing and entry.heading == standing.heading]
    return [entry for entry in others if entry.comparison.rows.keys() & standing.comparison.rows.keys()]


def which_settings(chosen: list[Standing], standings: list[Standing]) -> str:
    """What must follow a sentence that speaks of these alone, where their instances ran under other settings too."""
    said = []
    for entry in chosen:
        if rivals := rivals_of(entry, standings):
            comparison, best = entry.comparison, all(round(entry.gap, 2) <= round(each.gap, 2) for each in rivals)
            settings = f"the {comparison.encoding} encoding and {comparison.variant or 'the default settings'}"
            which = f"{'the best' if best else 'one'} of {len(rivals) + 1:,} sets of settings"
            said.append(f"{PROBLEMS.get(comparison.problem, comparison.problem).lower()} runs with {settings}, {which}")
    return f" This covers only the {'; and the '.join(said)}." if said else ""


def short_overview(standings: list[Standing]) -> Table:
    """For a terminal. A column that no row fills is left out."""
    gaps = {
        "raw gap": [entry.gap for entry in standings],
        "best baseline": [entry.baselines[0].gap if entry.baselines else nan for entry in standings],
        **{name: [entry.leader.controls[name] for entry in standings] for name in CONTROLS.values()},
    }
    gaps = {heading: column for heading, column in gaps.items() if not all(map(isnan, column))}
    rows = [
        entries(entry.comparison.title, entry.best, *map(number, own))
        for entry, *own in zip(standings, *gaps.values(), strict=True)
    ]
    table = Table("overview", "Mean gaps (%), lower is better", ["settings", "best method", *gaps], rows, MEANS, 2)
    return table.flagged(entry.leader.cells for entry in standings)


def overview_table(standings: list[Standing]) -> Table:
    headings = ["settings", "best method", "against the controls", "instances", "qubits saved (%)", "raw gap"]
    headings += [*CONTROLS.values(), "coins repaired", "best baseline"]
    rows = [
        entries(
            s.comparison.title, s.best, s.verdict.removeprefix("is "), s.instances, f"{s.saved:z.0f}", number(s.gap),
            *s.leader.control_texts(), number(s.leader.mean("uniform_repaired_gap")),
            number(s.baselines[0].gap) if s.baselines else "",
        )
        for s in standings
    ]  # fmt: skip
    note = f"{MEANS} Qubits saved are the named method's own. Baselines, such as slack, have the last column."
    table = Table("overview", "The best dual method under each set of settings", headings, rows, note, text_columns=3)
    return table.flagged(s.leader.cells for s in standings)
