"""Telling which table a CSV file holds: a knapsack, cities with coordinates, a distance matrix, or an edge list."""

import re
from collections import Counter
from dataclasses import replace

from slackfree.formats.libraries.graphs import EDGE_HEADINGS, from_pairs
from slackfree.formats.tables.knapsack import PROFITS, knapsack_table
from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row, Sheet, heading_key, read_sheet
from slackfree.formats.tables.sites import site_table
from slackfree.formats.tables.tours import AXES, city_table, distance_table, names_a_matrix
from slackfree.formats.tables.two_headers import with_one_header
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import Problem

_ENDS = EDGE_HEADINGS - {"weight"}


def _headings(source: Source) -> set[str]:
    return {heading_key(word) for line in source.lines[:20] for word in re.split(r'[;,\t|"]', line)}


def has_headings(source: Source) -> bool:
    """Whether the table says that it is a knapsack or a list of places."""
    words = _headings(source)
    triplets = words >= {"i", "j"} or (words >= {"row"} and words & {"col", "column"})
    return (bool(words & set(PROFITS)) and not triplets) or len(words & AXES.keys()) > 1


def names_edges(source: Source) -> bool:
    return len(_headings(source) & _ENDS) > 1


def _headed_table(sheet: Sheet, line: int, headings: list[str], body: list[Row]) -> Problem:
    keys = [heading_key(heading) for heading in headings]
    axes = {AXES[key]: column for column, key in enumerate(keys) if key in AXES}
    ends = [column for column, key in enumerate(keys) if key in _ENDS]
    if radius := sheet.source.reading.radius:
        within = f"{radius:g} km" if "lat" in axes else f"{radius:g}"
        sites = site_table(sheet, line, keys, axes, body, radius)
        return replace(sites, read_as=f"a table of {len(body):,} sites, joined within {within}")
    if len(ends) == 2:
        sheet.used.update(ends)
        return from_pairs(sheet.source, [(number, [row[end] for end in ends]) for number, row in body])
    if set(keys) & set(PROFITS):
        return knapsack_table(sheet, keys, body, headings)
    return city_table(sheet, line, keys, axes, body)


def spreadsheet(source: Source) -> list[Problem]:
    sheet = read_sheet(source)
    rows, radius = with_one_header(sheet, {*PROFITS, *AXES, *_ENDS}), source.reading.radius
    for start, (line, cells) in enumerate(rows[:10]):
        keys, body = [heading_key(cell) for cell in cells], rows[start + 1 :]
        axes = {AXES[key]: column for column, key in enumerate(keys) if key in AXES}
        ends = [column for column, key in enumerate(keys) if key in _ENDS]
        known = set(keys) & set(PROFITS) or len(axes) > 1 or len(ends) == 2
        numeric = sum(is_number(cell) for cell in cells) > 1
        square = names_a_matrix(cells, body) or (not known and len(cells) > 2 and (numeric or len(body) == len(cells)))
        if square and not radius:
            return [distance_table(sheet, rows[start:])]
        if not known or (radius and len(axes) < 2):
            continue
        for number, row in body:
            if any(heading_key(cell) in ("total", "totals", "sum") for cell in row):
                raise source.error(number, "this row looks like a total; delete or rename it.")
            if any(cell and not key for key, cell in list(zip(keys, row, strict=True))[1:]):
                raise source.error(number, "this row has more cells than the header. Are commas also decimal marks?")
        if twice := [key for key, count in Counter(map(str.lower, cells)).items() if count > 1 and key]:
            raise source.error(line, f"the heading {quoted(twice[0])} is used twice.")
        problem = _headed_table(sheet, line, cells, body)
        if ignored := [quoted(cell) for column, cell in enumerate(cells) if cell and column not in sheet.used]:
            source.notice(line, f"a table of this kind has no use for {', '.join(ignored)}, so that is ignored.")
        return [problem]
    if radius:
        raise source.error(rows[0][0], "--radius applies to a table with the columns 'x' and 'y', or 'lat' and 'lon'.")
    raise source.error(
        rows[0][0],
        "expected a header with 'profit' (a knapsack), 'x' and 'y' or 'lat' and 'lon' (cities), 'source' and "
        "'target' (a graph), or a square table of distances.",
    )
