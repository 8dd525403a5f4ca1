"""DIMACS CNF and WCNF. The weight of the clauses that are left unsatisfied is minimised, and hard ones must hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slackfree.formats.program import MAX_NAMED, Program, Row
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_COEFFICIENTS, Problem

KEYWORD = re.compile(r"\s*(p\s+w?cnf\b|h(\s+-?[0-9]+)+\s+0\s*$)", re.IGNORECASE)


@dataclass(frozen=True)
class Clause:
    line: int
    weight: float
    """Infinite for a hard clause."""
    literals: frozenset[int]


@dataclass(frozen=True)
class Header:
    """A WCNF file of 2022 or later has none."""

    line: int = 0
    weighted: bool = True
    variables: int | None = None
    clauses: int | None = None
    top: float = np.inf
    """The weight from which a clause is hard."""


def clauses(source: Source) -> list[Problem]:
    lines = [(line, words) for line, words in source.words(()) if not words[0].lower().startswith("c")]
    # SATLIB's files end in a line of "%" and one of "0".
    lines = lines[: next((k for k, (_, words) in enumerate(lines) if words[0] == "%"), len(lines))]
    header = _header(source, lines)
    found = list(_clauses(source, [each for each in lines if each[0] > header.line], header))
    if header.clauses not in (None, len(found)):
        hint = " Is the file cut short?" * (len(found) < (header.clauses or 0))
        raise source.error(
            header.line, f"the header announces {header.clauses:,} clauses, but {len(found):,} follow.{hint}"
        )

    program = Program(source)
    for number in range(header.variables or max((abs(each) for c in found for each in c.literals), default=0)):
        program.declare(f"x{number + 1}", 0, 1, integer=True)
    program.shown = len(program.variables)
    for number, clause in enumerate(found, 1):
        if not any(-literal in clause.literals for literal in clause.literals):
            _add(program, clause, f"clause {number}")
    what = "a WCNF file; the weight of unsatisfied clauses" if header.weighted else "a CNF file; unsatisfied clauses"
    return [program.build(what)]


def _header(source: Source, lines: list[tuple[int, list[str]]]) -> Header:
    line, words = next((each for each in lines if each[1][0].lower() == "p"), (0, []))
    if not words:
        return Header(weighted=source.suffix != ".cnf")
    kind = words[1].lower() if len(words) > 1 else ""
    if (kind, len(words)) not in (("cnf", 4), ("wcnf", 4), ("wcnf", 5)):
        raise source.error(line, "expected the header 'p cnf VARIABLES CLAUSES', or 'p wcnf VARIABLES CLAUSES TOP'.")
    variables = source.count(words[2], line, "the number of variables", MAX_NAMED, 1)
    count = source.count(words[3], line, "the number of clauses", MAX_COEFFICIENTS)
    top = source.number(words[4], line, "the weight of a hard clause", np.inf) if len(words) == 5 else np.inf
    return Header(line, kind == "wcnf", variables, count, top)


def _clauses(source: Source, lines: list[tuple[int, list[str]]], header: Header) -> Iterator[Clause]:
    """Each ends in a 0, and may run over lines."""
    weight: float | None = None
    literals: set[int] = set()
    for line, word in ((line, word) for line, words in lines for word in words):
        if header.weighted and weight is None:
            weight = _weight(source, word, line, header.top)
            continue
        if not re.fullmatch("[+-]?[0-9]{1,9}", word) or abs(int(word)) > (header.variables or MAX_NAMED):
            raise source.error(
                line, f"expected a variable up to {header.variables or MAX_NAMED:,}, found {quoted(word)}."
            )
        if int(word):
            literals.add(int(word))
        else:
            yield Clause(line, 1.0 if weight is None else weight, frozenset(literals))
            weight, literals = None, set()
    if literals or weight is not None:
        raise source.error(source.last, "the last clause does not end in 0. Is the file cut short?")


def _weight(source: Source, word: str, line: int, top: float) -> float:
    if word.lower() == "h" or source.number(word, line, "a weight", np.inf) >= top:
        return np.inf
    if (weight := source.number(word, line, "a weight")) < 0:
        raise source.error(line, f"a clause's weight cannot be negative, but this one is {word}.")
    return weight


def _add(program: Program, clause: Clause, name: str) -> None:
    """A short soft clause is a product. A longer one has a continuous shortfall, which takes no qubit."""
    literals = sorted(clause.literals, key=abs)
    if clause.weight < np.inf and len(literals) <= 2:
        program.constant += program.add_product(
            program.objective, clause.weight, [(abs(k) - 1, k < 0) for k in literals]
        )
        return
    row = Row(place=clause.line, name=name).limited(1, 1 - sum(literal < 0 for literal in literals))
    row.terms.update({abs(literal) - 1: float(np.sign(literal)) for literal in literals})
    if clause.weight < np.inf:
        shortfall = program.declare(f"{name} fails", 0, None, integer=False)
        row.terms[shortfall], program.objective.terms[shortfall] = 1.0, clause.weight
    program.rows.append(row)
