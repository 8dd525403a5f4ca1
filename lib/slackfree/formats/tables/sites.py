"""Graphs with coordinates: a table of sites with a radius, and the king's lattices `king-SIDE-SEED`."""

import re

import numpy as np

from slackfree.formats.tables.sheet import Row, Sheet, name_column
from slackfree.problems import IndependentSet

FILLING = 0.8


def site_table(
    sheet: Sheet, line: int, keys: list[str], axes: dict[str, int], body: list[Row], radius: float
) -> IndependentSet:
    """The columns `x` and `y`, and optionally `weight` and a name."""
    if set(axes) != {"x", "y"} or "z" in keys:
        raise sheet.source.error(line, "--radius needs sites in a plane, with the columns 'x' and 'y'.")
    columns = [axes["x"], axes["y"]]
    weighed = [column for column, key in enumerate(keys) if key in ("weight", "weights", "profit", "value")][:1]
    weights = sheet.numbers(body, weighed, "a weight")[:, 0] if weighed else None
    labels = sheet.labels(body, name_column(keys, columns + weighed, body))
    return IndependentSet.from_sites(sheet.numbers(body, columns, "a coordinate"), radius, weights, labels)


def king_named(name: str) -> IndependentSet | None:
    found = re.fullmatch(r"king-([1-9][0-9]{0,2})-([0-9]{1,6})", name)
    return king_lattice(int(found[1]), int(found[2])) if found else None


def king_lattice(side: int, seed: int) -> IndependentSet:
    """Four in five squares of a board, drawn at random. Two are joined if a king can step between them."""
    squares = np.sort(np.random.RandomState(seed).permutation(side**2)[: round(FILLING * side**2)])
    sites = np.column_stack([squares % side, squares // side])
    return IndependentSet.from_sites(sites, 1.5, name=f"king-{side}-{seed}")
