"""Piecewise linear functions in an LP file, as Gurobi and CPLEX write them."""

import re

from slackfree.formats.lp.tokens import Tokens
from slackfree.formats.program import Program
from slackfree.formats.text.source import quoted
from slackfree.problems.program.curves import Curve

IN_OBJECTIVE = re.compile(r"__pwl\((.+)\)")
"""Gurobi marks a variable so where the objective has its function."""
_POINTS = r"(?P<points>(?:\([^()]*\)\s*)+)"
_NAME = r"(?:[^\s:]+\s*:\s*)?"
_FORMS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_NAME}(?P<value>\S+)\s+=\s+PWL\s*\(\s*(?P<argument>\S+)\s+\)\s*:\s*{_POINTS}",
        rf"{_NAME}(?P<value>\S+)\s*=\s*(?P<argument>\S+)\s+(?P<before>[-+.0-9e]+)\s*{_POINTS}(?P<after>[-+.0-9e]+)\s*",
        rf"(?P<argument>[^\s:]+)\s*:\s*{_POINTS}",
    )
)
"""Gurobi's constraint, CPLEX's with its two outer slopes, and Gurobi's term of the objective."""


def read_curves(tokens: Tokens, program: Program) -> None:
    """A function may run over lines. Of Gurobi's general constraints no other kind is read."""
    source, place = program.source, 0
    text = " ".join(each for _, each in tokens.texts)
    lines = [line for line, each in tokens.texts for _ in range(len(each) + 1)]
    while (place := _next_word(text, place)) < len(text):
        line, found = lines[place], next(filter(None, (form.match(text, place) for form in _FORMS)), None)
        if found is None:
            cause = (
                f"{quoted(text[place:])} is no piecewise linear function; write any other constraint as linear rows."
            )
            raise source.error(line, cause)
        parts = found.groupdict()
        points = [point.split(",") for point in re.findall(r"\(([^()]*)\)", parts["points"])]
        if any(len(point) != 2 for point in points):
            raise source.error(line, "expected points such as (0, 0) (10, 90).")
        numbers = [[source.number(word.strip(), line, "a point") for word in point] for point in points]
        slopes = None
        if "before" in parts:
            slopes = source.number(parts["before"], line, "a slope"), source.number(parts["after"], line, "a slope")
        value = program.variable(parts["value"], line).index if "value" in parts else None
        program.curves.append(Curve(program.variable(parts["argument"], line).index, value, numbers, slopes))
        place = found.end()


def _next_word(text: str, place: int) -> int:
    while text[place : place + 1].isspace():
        place += 1
    return place
