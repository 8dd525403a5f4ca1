"""Assembling the whole report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from slackfree.report import canvas, figures, progress_figures, statistics
from slackfree.report.canvas import Picture
from slackfree.report.cells import summarise
from slackfree.report.comparison import Comparison, comparisons
from slackfree.report.frame import PROBLEMS
from slackfree.report.overview import Standing, leaders, overview_table, standing
from slackfree.report.paper import headline_table, paper_table
from slackfree.report.stamp import stamp_of
from slackfree.report.table import Frame, Table, census
from slackfree.store import Store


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

    @property
    def tables(self) -> list[Table]:
        return self.general + [table for section in self.sections for group in section.tables for table in group]

    @property
    def pictures(self) -> list[Picture]:
        return [picture for section in self.sections for picture in section.pictures]


def assemble(stores: Sequence[Store], frame: Frame, brief: bool = False) -> Report:
    """`frame` holds the rows to report, and must not be empty. A brief report has two figures a problem."""
    compared = list(comparisons(summarise(frame)))
    standings = [entry for comparison in compared if (entry := standing(comparison))]
    first = leaders(standings)
    histories = None if brief else progress_figures.Histories(stores, [entry.comparison for entry in first])
    problems = list(dict.fromkeys(comparison.problem for comparison in compared))
    sections = []
    for problem, group in groupby(sorted(compared, key=lambda c: problems.index(c.problem)), lambda c: c.problem):
        with canvas.styled():
            pictures = _pictures(
                [entry.comparison for entry in first if entry.comparison.problem == problem], histories
            )
        sections.append(
            Section(PROBLEMS.get(problem, problem), [_tables(comparison) for comparison in group], pictures)
        )
    general = [overview_table(standings), statistics.spending_table(frame), statistics.failures_table(frame)]
    days = " to ".join(dict.fromkeys([frame.created.min()[:10], frame.created.max()[:10]]))
    return Report(
        census=f"{census(frame)}. Made {days}; USD {frame.cost_usd.sum():,.2f} spent.",
        leaders=first,
        general=[table for table in general if table and table.rows],
        sections=sections,
        versions=[", ".join(map(" ".join, json.loads(text).items())) for text in frame.versions.unique()],
        stamp=stamp_of(frame),
    )


def _tables(comparison: Comparison) -> list[Table]:
    tables = [headline_table(comparison), comparison.table("repaired"), statistics.statistics_table(comparison)]
    return [table for table in (*tables, paper_table(comparison)) if table]


def _pictures(platforms: list[Comparison], histories: progress_figures.Histories | None) -> list[Picture]:
    """Of the leading settings on each platform. Other settings are drawn by filtering the report to them."""
    if not platforms:
        return []
    main = platforms[0]
    pictures = [figures.qubits_figure(main), figures.gap_figure(platforms)]
    if histories is None:
        return pictures
    pictures += [draw(comparison) for draw in (figures.time_figure, figures.shots_figure) for comparison in platforms]
    progress = (progress_figures.dual_figure(main, histories), progress_figures.training_figure(main, histories))
    return pictures + [picture for picture in progress if picture]
