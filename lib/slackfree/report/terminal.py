"""The report for a terminal: its opening sentences, and a few short tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from textwrap import fill

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from slackfree.basics import printable
from slackfree.report.headings import CELLS, plain_headings, plain_title
from slackfree.report.statistics.cells import summarise
from slackfree.report.statistics.sweeps import sweeps
from slackfree.report.story.opening import story_of
from slackfree.report.story.sweep import sweep_table
from slackfree.report.table import Frame, Table, TableCell
from slackfree.report.tables.comparison import Comparison, comparisons
from slackfree.report.tables.overview import short_overview, standing
from slackfree.store import Store

MAX_ROWS = 15
MOST_TABLES = 2
"""Of instances, and of sweeps. More sets of settings than this get a row each."""
WIDEST = 110
"""Characters in a line of prose."""
NAME_WIDTH = 34


def show_report(stores: Sequence[Store], frame: Frame) -> None:
    """Of these rows. Nothing is drawn."""
    if frame.empty:
        return
    compared, swept = list(comparisons(summarise(frame))), list(sweeps(frame))
    standings = [entry for comparison in compared if (entry := standing(comparison))]
    console = Console(width=10_000, highlight=False)
    for chapter in story_of(stores, frame, compared, standings, swept):
        console.print(Text(fill(printable(chapter.sentence), min(Console().width, WIDEST), subsequent_indent="  ")))

    tables = [sweep_table(sweep) for sweep in swept[:MOST_TABLES]]
    others = [each for each in compared if not any(sweep.covers(each) for sweep in swept[:MOST_TABLES])]
    if len(others) <= MOST_TABLES:
        tables += map(_by_instance, others)
    else:
        tables.append(short_overview([entry for entry in standings if any(entry.comparison is c for c in others)]))
    show(table for table in tables if table.rows)


def _by_instance(comparison: Comparison) -> Table:
    """The controls have their columns, so they need no marks."""
    table = comparison.table()
    rows = [[_unmarked(entry) for entry in row] for row in table.rows]
    title = table.title + (", median over seeds" if any(cell.runs > 1 for cell in comparison.cells()) else "")
    return replace(table, title=title, rows=rows)


def _unmarked(entry: TableCell) -> TableCell:
    seeds = entry.marks.partition("(")[2].removesuffix(")")
    return entry._replace(marks=f" ({seeds} feasible)" if seeds else "")


def show(tables: Iterable[Table]) -> None:
    """A figure is never cut to fit: headings and long names take more lines, and then lines wrap."""
    console = Console(width=10_000, highlight=False)
    for table in tables:
        console.print("", Text(printable(plain_title(table)), style="bold"), _draw(table), sep="\n")


def _draw(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    rows = [
        [_text(entry, place < table.text_columns) for place, entry in enumerate(row)] for row in table.rows[:MAX_ROWS]
    ]
    for place, heading in enumerate(plain_headings(table)):
        width = max([1, *(len(line) for row in rows for line in row[place].plain.splitlines())])
        words = fill(printable(heading), max(width, 8), break_long_words=False, break_on_hyphens=True)
        drawn.add_column(Text(words), justify="left" if place < table.text_columns else "right", no_wrap=True)
    for row in rows:
        drawn.add_row(*row)
    if len(table.rows) > MAX_ROWS:
        drawn.caption = f"{len(table.rows) - MAX_ROWS:,} more rows are in the report."
    return drawn


def _text(entry: TableCell, is_name: bool) -> Text:
    text = printable(entry.text)
    if is_name:
        return Text(fill(text, NAME_WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False))
    return Text.assemble((CELLS.get(text, text), "bold" * entry.bold), (entry.marks, "dim"))
