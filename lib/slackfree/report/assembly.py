"""Assembling the whole report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from slackfree.basics import digest
from slackfree.report.figures import canvas, progress, runs
from slackfree.report.figures.canvas import AnyPicture, Picture
from slackfree.report.figures.rounds import rounds_figure, runs_in_rounds
from slackfree.report.findings import circuit_finding, finding
from slackfree.report.stamp import stamp_of
from slackfree.report.statistics.cells import summarise
from slackfree.report.statistics.frame import PROBLEMS
from slackfree.report.statistics.sweeps import sweeps
from slackfree.report.story.chapter import Chapter
from slackfree.report.story.opening import story_of
from slackfree.report.story.sweep import sweep_table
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
    """A few sentences under each heading."""
    story: Sequence[Chapter] = ()
    """The opening."""

    @property
    def tables(self) -> list[Table]:
        of_sections = [table for section in self.sections for group in section.tables for table in group]
        return self.general + of_sections + [chapter.table for chapter in self.story if chapter.table]

    @property
    def pictures(self) -> list[AnyPicture]:
        of_sections = [picture for section in self.sections for picture in section.pictures]
        return [*of_sections, *(chapter.picture for chapter in self.story)]


@dataclass(frozen=True)
class Part:
    """All that a report has on one problem, which needs no other problem's runs."""

    section: Section
    compared: list[Comparison]
    standings: list[Standing]
    findings: list[tuple[str, str]]


Drawn = dict[str, Part]
"""Parts that are ready, by the stamp of their rows."""


def assemble(stores: Sequence[Store], frame: Frame, brief: bool = False, drawn: Drawn | None = None) -> Report:
    """`frame` holds the rows to report, and must not be empty. A brief report has two figures a problem."""
    problems = sorted(set(frame.problem), key=lambda problem: ([*PROBLEMS, problem].index(problem), problem))
    parts = [part_on(problem, stores, frame, brief, drawn) for problem in problems]
    compared = [comparison for part in parts for comparison in part.compared]
    standings = [entry for part in parts for entry in part.standings]
    circuits, swept = trials(frame), list(sweeps(frame))
    general = [
        *map(sweep_table, swept),
        overview_table(standings),
        circuit_table(circuits),
        atoms_table(summarise(frame)),
    ]
    general += [spread.spending_table(frame), spread.failures_table(frame)]
    findings = [*(each for part in parts for each in part.findings), ("Circuits", circuit_finding(circuits))]
    days = " to ".join(dict.fromkeys([frame.created.min()[:10], frame.created.max()[:10]]))
    return Report(
        census=f"{census(frame)}. Made {days}; USD {frame.cost_usd.sum():,.2f} spent.",
        leaders=leaders(standings),
        general=[table for table in general if table and table.rows],
        sections=[part.section for part in parts],
        versions=[", ".join(map(" ".join, json.loads(text).items())) for text in frame.versions.unique()],
        stamp=stamp_of(frame),
        findings=[(heading, text) for heading, text in findings if text],
        story=story_of(stores, frame, compared, standings, swept),
    )


def part_on(
    problem: str, stores: Sequence[Store], frame: Frame, brief: bool = False, drawn: Drawn | None = None
) -> Part:
    own = frame[frame.problem == problem]
    if drawn is None or brief:
        return _part(problem, stores, own, brief)
    # Other problems' runs can change how these are named.
    stamp = digest(stamp_of(own), sorted({*own.label, *own.variant}))
    if stamp not in drawn:
        drawn[stamp] = _part(problem, stores, own, brief)
    return drawn[stamp]


def _part(problem: str, stores: Sequence[Store], frame: Frame, brief: bool) -> Part:
    compared = list(comparisons(summarise(frame)))
    standings = {comparison.name: entry for comparison in compared if (entry := standing(comparison))}
    every, pictures = list(standings.values()), list[Picture | None]()
    first, races = leaders(every), dict[str, list[ranking.Race]]()
    if first:
        # Duals are the same on every platform, so the settings with the most methods stand for them.
        main = max([*first, *every], key=lambda entry: len(entry.contenders))
        in_rounds = [] if brief else _in_rounds(every)
        histories = Histories(stores, [main.comparison], [run for entry in in_rounds for run in runs_in_rounds(entry)])
        races[main.comparison.name] = ranking.races(main.comparison, histories)
        platforms = [entry.comparison for entry in first]
        with canvas.styled():
            pictures += [runs.qubits_figure(platforms[0]), runs.gap_figure(platforms)]
            if not brief:
                pictures += [rounds_figure(entry, histories) for entry in in_rounds]
                pictures += _details(main, platforms, histories, races[main.comparison.name])
    tables = [_tables(c, standings.get(c.name), races.get(c.name, [])) for c in compared]
    swept = list(sweeps(frame))
    for comparison, its in zip(compared, tables, strict=True):
        if any(sweep.covers(comparison) for sweep in swept):
            its[:] = [replace(table, detail=True) for table in its]
    findings = [(entry.heading, finding(entry, every, races.get(entry.comparison.name, []))) for entry in first]
    section = Section(PROBLEMS.get(problem, problem), tables, [picture for picture in pictures if picture])
    return Part(section, compared, every, findings)


def _in_rounds(standings: list[Standing]) -> list[Standing]:
    """Those that cost money come first, and then those of the most instances."""
    found = [entry for entry in standings if runs_in_rounds(entry)]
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
