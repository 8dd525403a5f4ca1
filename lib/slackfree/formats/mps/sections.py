"""What the entries of each section of an MPS file mean."""

from collections import defaultdict
from itertools import compress, count
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Sparse, Vector
from slackfree.formats.mps.bounds import bound_entries, settled_bounds
from slackfree.formats.mps.entries import Entries
from slackfree.formats.mps.layouts import restored
from slackfree.formats.mps.ordered import ORDERED, Ordered
from slackfree.formats.objectives import Objective, blended
from slackfree.formats.program import bound, built
from slackfree.formats.text.source import NUMBER, Source, quoted
from slackfree.problems import Problem
from slackfree.problems.explaining import named

QUADRATIC = ("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX")


class Sections:
    def __init__(self, source: Source, spaced: bool = False) -> None:
        self.source, self.spaced, self.integers = source, spaced, False
        self.rows: dict[str, int] = {}
        self.columns: defaultdict[str, int] = defaultdict(count().__next__)
        self.ordered = Ordered(self.columns)
        self.objective_name: str | None = None
        self.weighted: dict[str, tuple[float, float]] = {}
        """The priority and the weight of each N row that states them."""
        self.owner = -1
        """The row that the current quadratic section belongs to; -1 stands for the objective."""
        self.parts: defaultdict[str, list[tuple[Any, ...]]] = defaultdict(list)
        """For each section, columns of arrays, a block at a time."""

    def open(self, section: str, words: list[str], line: int) -> None:
        if section == "OBJNAME" and words:
            self.objective_name = words[0]
        elif section == "QCMATRIX" and (not words or words[0] not in self.rows):
            raise self.source.error(line, "QCMATRIX must name a row that is declared under ROWS.")
        elif section in QUADRATIC:
            self.owner = self.rows.get(words[0], -1) if words else -1

    def read(self, section: str, entries: Entries) -> None:
        counts = entries.counts
        if section in ("ROWS", "LAZYCONS", "USERCUTS"):
            self._rows(entries, section)
        elif section == "COLUMNS":
            self._columns(entries)
        elif section in ("RHS", "RANGES"):
            entries.require((counts >= 2) & (counts <= 5), section)
            pairs, _ = entries.pairs(counts % 2)
            self.parts[section].append((self._row(pairs, 0), pairs.numbers(1, bound)))
        elif section == "BOUNDS":
            self.parts[section].append(bound_entries(entries, self.columns))
        elif section in QUADRATIC:
            entries.require(counts == 3, section)
            ends, owners = (self._column(entries, 0), self._column(entries, 1)), np.full(len(entries), self.owner)
            self.parts[section].append((owners, *ends, entries.numbers(2), entries.lines))
        elif section == "INDICATORS":
            entries.require(counts == 4, section)
            entries.require(np.isin(entries.word(0), ("IF", "if")) & np.isin(entries.word(3), ("0", "1")), section)
            self.parts[section].append(
                (self._row(entries, 1), self._column(entries, 2), entries.numbers(3), entries.lines)
            )
        elif section in ORDERED:
            self.ordered.read(section, entries)
        elif entries := entries[~np.isin(entries.word(0), ("NAME", "name"))]:
            entries.require((entries.counts == 1) & (section == "OBJNAME"), section)
            self.objective_name = entries.word(0)[0]

    def _row(self, entries: Entries, offset: int) -> Indices:
        return entries.indices(offset, self.rows, "row", "ROWS")

    def _column(self, entries: Entries, offset: int) -> Indices:
        return entries.indices(offset, self.columns, "variable", "COLUMNS")

    def _rows(self, entries: Entries, section: str) -> None:
        kinds = entries.found(0, {kind: "NLGE".index(kind.upper()) for kind in "NLGEnlge"})
        # One of several objectives also has a priority, a weight and two tolerances.
        is_weighted = (entries.counts == 6) & (kinds == 0)
        entries.require(((entries.counts == 2) & (kinds >= 0)) | is_weighted, section)
        several = entries[is_weighted]
        self.weighted |= zip(several.word(1), zip(several.numbers(2), several.numbers(3), strict=True), strict=True)
        for k, name in enumerate(entries.word(1)):
            if name in self.rows:
                raise entries.error(k, f"row {quoted(name)} is declared twice.")
            self.rows[name] = len(self.rows)
        self.parts["ROWS"].append((kinds, entries.lines))

    def _columns(self, entries: Entries) -> None:
        entries.require((entries.counts == 3) | (entries.counts == 5), "COLUMNS")
        pairs, origin = entries.pairs(1)
        rows, switch = pairs.found(0, self.rows), np.full(len(entries) + 1, -1)
        switch[0] = self.integers
        for k in np.flatnonzero(rows < 0).tolist():
            name, value = pairs.entry(k)
            if name.upper().strip("'\"") != "MARKER" or entries.counts[origin[k]] != 3 or NUMBER.fullmatch(value):
                raise pairs.error(k, f"row {quoted(name)} is not declared under ROWS.")
            switch[origin[k] + 1] = value.upper().strip("'\"") == "INTORG"
        integer = switch[np.maximum.accumulate(np.where(switch < 0, 0, np.arange(len(switch))))] == 1
        self.integers, pairs, origin, rows = bool(integer[-1]), pairs[rows >= 0], origin[rows >= 0], rows[rows >= 0]
        # A column's entries are adjacent, so only the first of each run is looked up.
        names = entries.word(0)[origin]
        heads = np.flatnonzero(np.append(len(names) > 0, names[1:] != names[:-1]))
        found = np.fromiter(map(self.columns.__getitem__, names[heads]), np.int64, len(heads))
        columns = np.repeat(found, np.diff(heads, append=len(names)))
        self.parts["COLUMNS"].append((rows, columns, pairs.numbers(1), pairs.lines, integer[origin + 1]))

    def _joined(self, section: str, width: int) -> list[Any]:
        parts = self.parts.pop(section, [(np.empty(0, dtype=np.int64),) * width])
        return [np.concatenate(column) for column in zip(*parts, strict=True)]

    def program(self, what: str, maximise: bool) -> Problem:
        names, (kinds, row_lines) = tuple(self.columns), self._joined("ROWS", 2)
        rows, columns, values, lines, marked = self._joined("COLUMNS", 5)
        matrix = sparse.csr_array((values, (rows, columns)), (len(kinds) + 1, len(names)), dtype=np.float64)
        if matrix.nnz < len(values):
            k = np.setdiff1d(np.arange(len(rows)), np.unique(rows * len(names) + columns, return_index=True)[1])[0]
            cause = f"{quoted(names[columns[k]])} appears twice in row {quoted(list(self.rows)[rows[k]])}."
            raise self.source.error(lines[k], cause)
        column_lines, integer = np.zeros(len(names), dtype=np.int64), np.zeros(len(names), dtype=bool)
        column_lines[columns[::-1]], integer[columns] = lines[::-1], marked
        lower, upper, integer, semi = settled_bounds(self.source, names, integer, *self._joined("BOUNDS", 5))
        sides, spans = self._by_row("RHS", 0.0), self._by_row("RANGES", np.nan)
        kept, number = np.flatnonzero(kinds), np.cumsum(kinds > 0) - 1
        row_lower, row_upper = _limits(kinds[kept], sides[kept], spans[kept])
        owners, first, second, weights = self._products()
        objectives = self._objectives(kinds, row_lines, used=np.append(rows, owners))
        costs, constant = blended([self._objective(name, matrix, sides) for name in objectives])
        own = np.isin(owners, [-1, *map(self.rows.__getitem__, objectives)])
        if own.any() and self.weighted:
            raise self.source.error(self.source.last, "objectives with priorities and weights must be linear.")
        in_row = ~own & np.isin(owners, kept)
        conditional, switches, states, condition_lines = self._joined("INDICATORS", 4)
        row_lines[conditional], binding = condition_lines, np.isin(conditional, kept)
        return built(
            self.source,
            what,
            maximise,
            column_lines.tolist(),
            row_lines[kept].tolist(),
            objective=np.bincount(np.fromiter(costs, np.int64), list(costs.values()), len(names)),
            matrix=matrix[kept],
            row_lower=row_lower,
            row_upper=row_upper,
            quadratic=sparse.csr_array((weights[own], (first[own], second[own])), (len(names),) * 2),
            constant=constant,
            lower=lower,
            upper=upper,
            names=tuple(map(restored, names)) if self.spaced else names,
            row_names=[restored(name) for name, kind in zip(self.rows, kinds, strict=True) if kind],
            semi_continuous=semi,
            continuous=~integer,
            row_products=np.column_stack([number[owners[in_row]], first[in_row], second[in_row], weights[in_row]]),
            indicators=np.column_stack([number[conditional], switches, states])[binding],
            **self.ordered.fields(),
        )

    def _objectives(self, kinds: Indices, lines: Indices, used: Indices) -> list[str]:
        """The row that OBJNAME names, or else those with weights, or else the first N row."""
        if self.objective_name is not None and self.objective_name not in self.rows:
            cause = f"the objective {quoted(self.objective_name)} is not declared under ROWS."
            raise self.source.error(self.source.last, cause)
        free = list(compress(self.rows, kinds == 0))
        chosen = [self.objective_name] if self.objective_name else list(self.weighted) or free[:1]
        if others := [name for name in free if name not in chosen]:
            in_use = set(used.tolist())
            if ignored := [name for name in others if self.rows[name] in in_use]:
                cause = f"the objective is {named(chosen)}; any other N row is left out, here {named(ignored)}."
                self.source.notice(lines[self.rows[ignored[0]]], cause)
        return chosen

    def _objective(self, name: str, matrix: Sparse, sides: Vector) -> Objective:
        row = matrix[[self.rows[name]]]
        terms = dict(zip(row.indices.tolist(), row.data.tolist(), strict=True))
        return Objective(name, terms, -sides[self.rows[name]], *self.weighted.get(name, ()))

    def _by_row(self, section: str, default: float) -> Vector:
        values, (rows, given) = np.full(len(self.rows) + 1, default), self._joined(section, 2)
        values[rows] = given
        return values

    def _products(self) -> list[Any]:
        """QUADOBJ and QSECTION list a triangle of Q in ½xᵀQx, and QMATRIX all of it. QCMATRIX has no half."""
        parts = []
        for section in QUADRATIC:
            owners, first, second, values, lines = self._joined(section, 5)
            places = list(zip(owners.tolist(), first.tolist(), second.tolist(), strict=True))
            listed = set(places)
            mirrored = np.array([(owner, j, i) in listed for owner, i, j in places], dtype=bool)[first != second]
            if mirrored.any() and section in ("QUADOBJ", "QSECTION"):
                raise self.source.error(
                    lines[first != second][mirrored][0],
                    f"{section} lists this product in both triangles, so solvers differ on whether it counts twice; "
                    "delete one triangle, or rename the section QMATRIX if both are halves.",
                )
            if len(mirrored) and not mirrored.any() and section == "QMATRIX":
                self.source.notice(
                    lines[0], "QMATRIX lists one triangle, so each product counts half, unlike in QUADOBJ."
                )
            share = {"QCMATRIX": 1.0, "QMATRIX": 0.5}.get(section, np.where(first == second, 0.5, 1.0))
            parts.append((owners, first, second, share * values))
        return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _limits(kinds: Indices, sides: Vector, spans: Vector) -> tuple[Vector, Vector]:
    """The kinds 1, 2 and 3 are L, G and E. A range of NaN is none."""
    reach = np.where(kinds == 3, np.nan_to_num(spans), np.where(np.isnan(spans), np.inf, np.abs(spans)))
    reach = np.where(kinds == 1, -reach, reach)
    others = np.where(np.isinf(reach), 0.0, sides) + reach
    return np.minimum(sides, others), np.maximum(sides, others)
