"""A knapsack as a CSV table."""

import re

import numpy as np

from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import NAME_HEADINGS, Row, Sheet, heading_key, name_column
from slackfree.formats.text.source import quoted
from slackfree.problems import Knapsack, Problem

PROFITS = ("profit", "profits", "value", "values")
_CAPACITIES = ("capacity", "capacities", "limit", "limits", "budget")


def knapsack_table(sheet: Sheet, keys: list[str], body: list[Row], headings: list[str] | None = None) -> Problem:
    """A row for each item, and one named 'capacity'. Every column with a capacity is a resource."""
    source, profit = sheet.source, next(column for column, key in enumerate(keys) if key in PROFITS)
    # An item may be called "budget"; the capacity row is the one without a profit of its own.
    limits = [
        row
        for row in body
        if any(heading_key(cell) in _CAPACITIES for cell in row[1]) and not re.search("[1-9]", row[1][profit])
    ]
    if len(limits) != 1:
        found = f"found {len(limits)}" + ". Is the file cut short?" * (not limits) + "." * bool(limits)
        raise source.error(
            (limits or body or sheet.rows)[-1][0], f"expected one row named 'capacity', with no profit, {found}"
        )
    items = [row for row in body if row is not limits[0]]
    named = name_column(keys, [profit], items)
    resources = [
        column
        for column, key in enumerate(keys)
        if column not in (profit, named) and key not in NAME_HEADINGS
        and any(is_number(cells[column]) for _, cells in body)
    ]  # fmt: skip
    for column in resources:
        if not limits[0][1][column]:
            raise source.error(limits[0][0], f"the column {quoted(keys[column])} has no capacity.")
    table = sheet.numbers(
        [*items, (limits[0][0], [cell if c != profit else "0" for c, cell in enumerate(limits[0][1])])],
        [profit, *resources],
        "a profit, weight or capacity",
    )
    for row in np.flatnonzero((table[:, 1:] < 0).any(axis=1)):
        raise source.error([*items, *limits][row][0], "weights and capacities cannot be negative.")
    names = tuple((headings or keys)[column] for column in resources)
    return Knapsack(table[:-1, 0], table[:-1, 1:].T, table[-1, 1:], sheet.labels(items, named), names)
