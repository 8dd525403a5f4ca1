"""The comparison tables, for a terminal."""

import re
from collections.abc import Iterable
from textwrap import fill

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from slackfree.basics import printable
from slackfree.report.table import Table

MAX_ROWS = 60
_KEY = "S/NS: with slack variables, and without. coins: random sampling."
_SHORT = {
    "qubits S/NS": "S/NS", "subgradient": "subgr", "stochastic": "stoch", "dual-averaging": "d-avg",
    "cutting-plane": "cut-p", "augmented": "augm", "unbalanced": "unbal", "warm start": "warm", "bundle": "bundl",
    "training": "train",
}  # fmt: skip


def show(tables: Iterable[Table]) -> None:
    """A figure is never cut to fit: on a narrow terminal the headings shorten, and then lines wrap."""
    width, console, notes = Console().width, Console(width=10_000, highlight=False), dict[str, None]()
    for table in tables:
        drawn = _draw(table, short=False)
        if console.is_terminal and console.measure(drawn).maximum > width:
            drawn = _draw(table, short=True)
        console.print(Text(printable(table.title), style="bold"), drawn, "", sep="\n")
        notes |= dict.fromkeys([_KEY, *re.split(r"(?<=\.) ", table.note)])
    console.print(Text(fill(" ".join(notes), min(width, 110)), style="dim"))


def _draw(table: Table, short: bool) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=0 if short else (0, 1, 0, 0))
    for index, heading in enumerate(table.headings):
        text = Text(printable(_SHORT.get(heading, heading) if short else heading))
        drawn.add_column(text, justify="left" if index < table.text_columns else "right", no_wrap=True)
    for row in table.rows[:MAX_ROWS]:
        drawn.add_row(*(Text.assemble((printable(e.text), "bold" * e.bold), (e.marks, "dim")) for e in row))
    if len(table.rows) > MAX_ROWS:
        drawn.caption = f"{len(table.rows) - MAX_ROWS:,} more rows are in the report."
    return drawn
