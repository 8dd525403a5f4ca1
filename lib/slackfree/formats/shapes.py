"""Telling apart the formats that are nothing but numbers. Where two fit, the user chooses."""

from dataclasses import replace

import numpy as np

from slackfree.basics import FORMATS, InputError, Matrix
from slackfree.formats.libraries.graphs import refuse_counts
from slackfree.formats.libraries.qaplib import has_its_length
from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row
from slackfree.formats.tables.squares import square_of
from slackfree.formats.tables.tours import looks_like_distances
from slackfree.formats.text.source import Source

_READINGS = {
    "sac94": "a knapsack",
    "metis": "a METIS graph",
    "edgelist": "the edges of a graph, for an independent set",
    "csv": "the distances of a TSP",
    "distances": "the distances of a TSP",
    "qubo": "a QUBO",
    "qubo-matrix": "a QUBO's matrix",
    "qubo-triplets": "a QUBO's triplets",
    "maxcut": "a graph to cut",
    "marketsplit": "a market split",
}


def reads(source: Source, name: str) -> bool:
    try:
        FORMATS.load(name)(replace(source, notices=[]))
    except InputError:
        return False
    return True


def by_shape(source: Source, rows: list[Row], hinted: str | None) -> str:
    lines = [words for _, words in rows]
    first = lines[0]
    if has_its_length(lines) and not any(reads(source, name) for name in ("orlib", "sac94", "metis", "marketsplit")):
        if len(first) == 1 or max(map(len, lines)) > 3:
            return "qaplib"
    elif len(first) == 1 and _begins_a_square(lines) and not reads(source, "orlib"):
        return "qaplib"
    if len(first) == 1 and not (square_of(rows) and len(lines) > 2 and not reads(source, "orlib") and hinted is None):
        return "sac94" if hinted == "sac94" and reads(source, "sac94") and not reads(source, "orlib") else "orlib"
    fits = [name for name in ("sac94", "metis") if reads(source, name)]
    pairs = [words for words in lines if len(words) == 2 or (len(words) > 2 and words[2].startswith("{"))]
    if len(pairs) == len(lines) and hinted not in ("sac94", "metis"):
        fits.append("edgelist")
        if hinted != "edgelist" and len(fits) == 1:
            refuse_counts(source, lines, "delete it, or pass --format edgelist if it is an edge")
    if hinted in fits or (hinted == "edgelist" and not fits and reads(source, hinted)):
        return str(hinted)
    if fits := fits or (_weighted(source, rows) if len(rows) > 2 or hinted != "sac94" else []):
        return _only(source, rows, fits)
    # Nothing fits: choose the reader whose complaint will make the most sense.
    if len(first) == 2 and len(lines) > 1 and str(len(lines[1]) - 1) == first[1] and hinted != "metis":
        return "marketsplit"
    if hinted in ("sac94", "metis", "edgelist"):
        return hinted
    if 2 * len(pairs) > len(lines) and len(first) == 2:
        return "edgelist"
    if len(lines) > 1 and all(len(words) == 3 for words in lines[1:]) and len(first) in (2, 3) and first[0] != "3":
        return "qubo-triplets"
    return "metis" if len(first) == 2 else "sac94"


def _begins_a_square(lines: list[list[str]]) -> bool:
    """More rows than one square has, each as long as the size above them: a damaged file of QAPLIB."""
    size = len(lines[1]) if len(lines) > 1 else 0
    return (
        lines[0] == [str(size)] and len(lines) > size + 2 > 5 and all(len(row) == size for row in lines[1 : size + 2])
    )


def _weighted(source: Source, rows: list[Row]) -> list[str]:
    """The readings of a matrix, of triplets, or of counts above rows of one length."""
    widths, counted = {len(words) for _, words in rows[1:]}, len(rows[0][1]) == 2
    names = ["marketsplit"] * (counted and len(widths) == 1)
    square = square_of(rows)
    if widths == {3}:
        names += ["edgelist"] * (not counted) + (["qubo-matrix", "qubo-triplets"] if square else ["qubo"]) + ["maxcut"]
    elif square:
        names.append("qubo")
    # With no negative entry its minimum is at zero, so a matrix is more likely distances that lost their commas.
    if square and not any(cell.startswith("-") for _, cells in square[1] for cell in cells):
        names = [name for name in names if name not in ("qubo", "qubo-matrix")]
    fits = [name for name in names if reads(source, name)]
    if square and len(fits) != 1 and looks_like_distances(_rough_table(square[1])) and reads(source, "distances"):
        fits.append("distances")
    return fits


def of_table(source: Source, rows: list[Row]) -> str:
    """A table without telling headings: distances, a QUBO's matrix, or triplets."""
    if (square := square_of(rows)) is None:
        triplets = len(rows[0][1]) == 3 and all(is_number(cells[2]) for _, cells in rows[1:])
        fits = [name for name in ("qubo", "maxcut") if triplets and not reads(source, "csv") and reads(source, name)]
        return _only(source, rows, fits) if fits else "csv"
    values = _rough_table(square[1])
    if looks_like_distances(values):
        return "csv"
    negative = (values[~np.eye(len(values), dtype=bool)] < 0).any()
    fits = ["csv"] * (not negative and reads(source, "csv")) + ["qubo"] * reads(source, "qubo-matrix")
    return _only(source, rows, fits) if fits else "csv"


def _rough_table(rows: list[Row]) -> Matrix:
    table = np.array([[_roughly(cell.replace(",", ".")) for cell in cells] for _, cells in rows])
    return np.asarray(np.nan_to_num(table, posinf=0.0))


def _roughly(cell: str) -> float:
    """A cell's sign and whether it is zero, whatever its separators."""
    try:
        return float(cell)
    except ValueError:
        return (-1.0 if cell.startswith("-") else 1.0) * 1000 * is_number(cell)


def _only(source: Source, rows: list[Row], fits: list[str]) -> str:
    if len(fits) > 1:
        *others, last = (f"{_READINGS[name]} (--format {name})" for name in fits)
        raise source.error(rows[0][0], f"these numbers may be {', '.join(others)} or {last}; choose one.")
    return fits[0]
