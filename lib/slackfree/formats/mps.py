"""The MPS format, free or fixed, with names that hold no spaces."""

import re

import numpy as np

from slackfree.formats.program import Program, Row, Variable
from slackfree.formats.source import Source, quoted
from slackfree.problems import Problem

KEYWORD = re.compile(r"\s*(ROWS|COLUMNS)\s*$", re.IGNORECASE)
_QUADRATIC = ("QUADOBJ", "QSECTION", "QMATRIX")
_SECTIONS = ("OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", *_QUADRATIC, "ENDATA")
_UNSUPPORTED = ("SOS", "QCMATRIX", "INDICATORS", "OBJNAME", "LAZYCONS", "USERCUTS")


def mps(source: Source) -> list[Problem]:
    reader, section = _Reader(source), ""
    for line, words in source.words(()):
        key = words[0].upper()
        if key.startswith("*"):
            continue
        if key in _UNSUPPORTED and len(words) <= 2:
            raise source.error(line, f"the {key} section is not supported.")
        if key in _SECTIONS and (len(words) == 1 or key in ("OBJSENSE", "QSECTION")):
            section, words = key, words[1:] if key == "OBJSENSE" else []
        if section == "ENDATA":
            return [reader.finish()]
        if section and words:
            reader.read(section, line, words)
    raise source.error(len(source.lines), "the file ends without ENDATA. Is it cut short?")


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.program = source, Program(source)
        self.rows: dict[str, tuple[str, Row]] = {}
        self.sides: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.bounded: set[int] = set()
        self.integers = self.has_objective = False

    def read(self, section: str, line: int, words: list[str]) -> None:
        program = self.program
        if section == "OBJSENSE" and words[0].upper()[:3] in ("MAX", "MIN"):
            program.maximise = words[0].upper().startswith("MAX")
        elif section == "ROWS" and len(words) == 2 and words[0].upper() in ("N", "L", "G", "E"):
            self._row(line, words[0].upper(), words[1])
        elif section == "COLUMNS" and len(words) == 3 and words[1].upper() == "'MARKER'":
            self.integers = words[2].upper() == "'INTORG'"
        elif section == "COLUMNS" and len(words) in (3, 5):
            variable = program.variable(words[0], line)
            variable.integer = self.integers
            for name, value in self._pairs(line, words[1:]):
                if variable.index in self.rows[name][1].terms:
                    raise self.source.error(line, f"{quoted(words[0])} appears twice in row {quoted(name)}.")
                self.rows[name][1].terms[variable.index] = value
        elif section in self.sides and 2 <= len(words) <= 5:
            self.sides[section].update(self._pairs(line, words[len(words) % 2 :]))
        elif section == "BOUNDS" and 2 <= len(words) <= 4:
            self._bound(line, words[0].upper(), words[1:])
        elif section in _QUADRATIC and len(words) == 3:
            i, j = (self._variable(name, line).index for name in words[:2])
            # The objective is ½xᵀQx. QMATRIX lists all of Q, the others one triangle.
            share = 0.5 if i == j or section == "QMATRIX" else 1.0
            program.products[i, j] += share * self.source.number(words[2], line, "a coefficient")
        else:
            raise self.source.error(line, f"{quoted(' '.join(words))} is no entry of the {section} section.")

    def _row(self, line: int, kind: str, name: str) -> None:
        if name in self.rows:
            raise self.source.error(line, f"row {quoted(name)} is declared twice.")
        # The first N row is the objective. Any later one constrains nothing.
        self.rows[name] = kind, self.program.objective if kind == "N" and not self.has_objective else Row()
        self.has_objective |= kind == "N"

    def _pairs(self, line: int, words: list[str]) -> list[tuple[str, float]]:
        for name in words[::2]:
            if name not in self.rows:
                raise self.source.error(line, f"row {quoted(name)} is not declared under ROWS.")
        values = [self.source.number(word, line, "a coefficient") for word in words[1::2]]
        return list(zip(words[::2], values, strict=True))

    def _variable(self, name: str, line: int) -> Variable:
        if name not in self.program.variables:
            raise self.source.error(line, f"variable {quoted(name)} is not declared under COLUMNS.")
        return self.program.variables[name]

    def _bound(self, line: int, kind: str, words: list[str]) -> None:
        bare = {"FR": (-np.inf, np.inf), "MI": (-np.inf, None), "PL": (None, np.inf), "BV": (0.0, 1.0)}
        lower: float | None
        upper: float | None
        if kind in bare:
            named = len(words) > 1 and words[1] in self.program.variables
            variable, (lower, upper) = self._variable(words[named], line), bare[kind]
        elif kind in ("UP", "UI", "LO", "LI", "FX") and len(words) > 1:
            variable, value = self._variable(words[-2], line), self.program.bound(words[-1], line)
            lower, upper = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        else:
            raise self.source.error(line, f"expected a supported bound and its value, found {quoted(kind)}.")
        variable.lower = variable.lower if lower is None else lower
        variable.upper = variable.upper if upper is None else upper
        variable.integer |= kind in ("BV", "UI", "LI")
        self.bounded.add(variable.index)

    def finish(self) -> Problem:
        for name, (kind, row) in self.rows.items():
            side, span = self.sides["RHS"].get(name, 0.0), self.sides["RANGES"].get(name)
            if row is self.program.objective:
                self.program.constant = -side
            elif kind != "N":
                other = side + (span or 0.0)
                if kind != "E":
                    other = side + (1 if kind == "G" else -1) * (np.inf if span is None else abs(span))
                row.lower, row.upper = min(side, other), max(side, other)
                self.program.rows.append(row)
        for variable in self.program.variables.values():
            # By the format's convention, an integer with no bound at all is binary.
            if variable.integer and variable.index not in self.bounded:
                variable.upper = 1.0
        return self.program.build()
