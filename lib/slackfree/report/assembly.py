"""Assembling the whole report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from slackfree.report.figures import canvas, progress, runs
from slackfree.report.figures.canvas import Picture
from slackfree.report.figures.rounds import rounds_figure, runs_in_rounds
from slackfree.report.findings import circuit_finding, finding
from slackfree.report.stamp import stamp_of
from slackfree.report.statistics.cells import summarise
from slackfree.report.statistics.frame import PROBLEMS
from slackfree.report.table import Frame, Table, census
from slackfree.report.tables import ranking, spread
from slackfree.report.tables.atoms import atoms_table
from slackfree.report.tables.circuits import circuit_table, trials
from slackfree.report.tables.comparison import Comparison, comparisons
from slackfree.report.tables.histories import Histories
from slackfree.report.tables.overview import Standing, leaders, overview_table, standing
from slackfree.report.tables.paper import headline_table, paper_table
from slackfree.store import Store

MAX_ROUNDS_FIGURES = 4
"""For each problem."""


@dataclass(frozen=True)
class Section:
    title: str
    tables: list[list[Table]]
    """For each set of settings: the raw table, then those that go into detail."""
    pictures: list[Picture]


@dataclass(frozen=True)
class Report:
    census: str
    leaders: list[Standing]
    general: list[Table]
    sections: list[Section]
    versions: list[str]
    stamp: str = ""
    findings: Sequence[tuple[str, str]] = ()
    """The opening: a few sentences under each heading."""

    @property
    def tables(self) -> list[Table]:
        return self.general + [table for section in self.sections for group in section.tables for table in group]

    @property
    def pictures(self) -> list[Picture]:
        return [picture for section in self.sections for picture in section.pictures]


def assemble(stores: Sequence[Store], frame: Frame, brief: bool = False) -> Report:
    """`frame` holds the rows to report, and must not be empty. A brief report has two figures a problem."""
    cells, circuits = summarise(frame), trials(frame)
    compared = list(comparisons(cells))
    standings = {comparison.name: entry for comparison in compared if (entry := standing(comparison))}
    every = list(standings.values())
    first = leaders(every)
    # Duals are the same on every platform, so each problem's first leader stands for them.
    main = {entry.comparison.problem: entry for entry in reversed(first)}
    in_rounds = {problem: [] if brief else _in_rounds(every, problem) for problem in main}
    run_ids = [run for entries in in_rounds.values() for entry in entries for run in runs_in_rounds(entry)]
    histories = Histories(stores, [entry.comparison for entry in main.values()], run_ids)
    races = {entry.comparison.name: ranking.races(entry.comparison, histories) for entry in main.values()}
    sections = []
    for problem in dict.fromkeys(comparison.problem for comparison in compared):
        tables = [_tables(c, standings.get(c.name), races.get(c.name, [])) for c in compared if c.problem == problem]
        pictures: list[Picture | None] = []
        with canvas.styled():
            if platforms := [entry.comparison for entry in first if entry.comparison.problem == problem]:
                pictures += [runs.qubits_figure(platforms[0]), runs.gap_figure(platforms)]
            if platforms and not brief:
                pictures += [rounds_figure(entry, histories) for entry in in_rounds[problem]]
                pictures += _details(main[problem], platforms, histories, races[platforms[0].name])
        sections.append(Section(PROBLEMS.get(problem, problem), tables, [p for p in pictures if p]))
    general = [overview_table(every), circuit_table(circuits), atoms_table(cells)]
    general += [spread.spending_table(frame), spread.failures_table(frame)]
    findings = [(entry.heading, finding(entry, every, races.get(entry.comparison.name, []))) for entry in first]
    days = " to ".join(dict.fromkeys([frame.created.min()[:10], frame.created.max()[:10]]))
    return Report(
        census=f"{census(frame)}. Made {days}; USD {frame.cost_usd.sum():,.2f} spent.",
        leaders=first,
        general=[table for table in general if table and table.rows],
        sections=sections,
        versions=[", ".join(map(" ".join, json.loads(text).items())) for text in frame.versions.unique()],
        stamp=stamp_of(frame),
        findings=[(heading, text) for heading, text in (*findings, ("Circuits", circuit_finding(circuits))) if text],
    )


def _in_rounds(standings: list[Standing], problem: str) -> list[Standing]:
    """Those that cost money come first, and then those of the most instances."""
    found = [entry for entry in standings if entry.comparison.problem == problem and runs_in_rounds(entry)]
    found.sort(key=lambda entry: (not any(cell.cost_usd for cell in entry.leader.cells), -entry.instances))
    return found[:MAX_ROUNDS_FIGURES]


def _tables(comparison: Comparison, entry: Standing | None, races: list[ranking.Race]) -> list[Table]:
    tables = [
        headline_table(comparison),
        entry and ranking.ranking_table(entry),
        ranking.bounds_table(comparison, races),
    ]
    tables += [comparison.table("repaired"), spread.statistics_table(comparison)]
    return [table for table in (*tables, spread.optimum_table(comparison), paper_table(comparison)) if table]


def _details(
    main: Standing, platforms: list[Comparison], histories: Histories, races: list[ranking.Race]
) -> list[Picture | None]:
    """Of the leading settings on each platform. Other settings are drawn by filtering the report to them."""
    return [
        progress.dual_figure(main.comparison, histories),
        progress.profile_figure(main, races),
        *(draw(comparison) for draw in (runs.time_figure, runs.shots_figure) for comparison in platforms),
        progress.training_figure(main.comparison, histories),
    ]
