"""The CPLEX LP format.

HiGHS has a reader, but it names no line in its errors and passes over some faults in silence. The tests
hold this one against it.
"""

import re

import numpy as np

from slackfree.formats.lp_tokens import RELATIONS, Tokens
from slackfree.formats.program import Program, Row
from slackfree.formats.source import Source
from slackfree.problems import Problem

SENSE = re.compile(r"\s*(max|min)(imi[sz]e|imum)?(\s*$|\s+\S+\s*:|\s*:|\s+[-+\[0-9]|\s+\S+\s*($|[-+]))", re.IGNORECASE)
_SECTION = re.compile(
    r"\s*(?:(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?)|(?P<bounds>bounds?)|(?P<binary>binary|binaries|bin)"
    r"|(?P<general>generals?|gen|integers?)|(?P<other>semi-continuous|semis?|sos|lazy\s+constraints|user\s+cuts)"
    r"|(?P<end>end))(?:\s*:?\s*$|\s+(?![\s:<>=]))",
    re.IGNORECASE,
)


def lp(source: Source) -> list[Problem]:
    program = Program(source)
    sections = _sections(source, program)
    tokens = sections["objective"]
    tokens.skip_label()
    program.constant = _expression(tokens, program, program.objective)
    if tokens:
        raise tokens.expected("+ or - between the objective's terms")
    while sections["rows"]:
        program.rows.append(_row(sections["rows"], program))
    while sections["bounds"]:
        _bound(sections["bounds"], program)
    for kind in ("general", "binary"):
        while tokens := sections[kind]:
            variable = program.variable(tokens.name(), tokens.line)
            variable.integer = True
            if kind == "binary":
                variable.lower, variable.upper = max(variable.lower, 0.0), min(variable.upper, 1.0)
    if sections["other"]:
        raise sections["other"].expected("no semi-continuous, SOS or lazy section, as they are not supported")
    return [program.build()]


def _sections(source: Source, program: Program) -> dict[str, Tokens]:
    sections = {name: Tokens(source) for name in ("objective", *_SECTION.groupindex)}
    current = None
    for line, words in source.words(("\\",)):
        text = " ".join(words)
        if current is None:
            if not SENSE.match(text):
                continue
            current, program.maximise = "objective", text.lower().startswith("max")
            text = re.sub(r"^[a-zA-Z]+\s*:?", "", text)
        elif found := _SECTION.match(text):
            current, text = str(found.lastgroup), text[found.end() :]
        if current == "end":
            return sections
        sections[current].add(line, text)
    missing = "'End'. Is the file cut short?" if current else "'Maximize' or 'Minimize'."
    raise source.error(len(source.lines), f"the file ends without {missing}")


def _expression(tokens: Tokens, program: Program, row: Row) -> float:
    """Add the terms to `row`, and return the constant among them."""
    constant, first = 0.0, True
    while tokens.peek() in ("+", "-") or (first and tokens and tokens.peek() not in RELATIONS):
        first, factor = False, tokens.sign()
        if tokens.peek() == "[":
            if row is not program.objective:
                raise tokens.expected("a linear term, as quadratic constraints are not supported")
            _bracket(tokens, program, factor)
            continue
        if tokens.at_number():
            factor *= tokens.number()
            if not tokens.accept("*") and not tokens.at_name():
                constant += factor
                continue
        row.terms[program.variable(tokens.name(), tokens.line).index] += factor
    return constant


def _bracket(tokens: Tokens, program: Program, sign: float) -> None:
    tokens.accept("[")
    products: list[tuple[int, int, float]] = []
    while not tokens.accept("]"):
        if products and tokens.peek() not in ("+", "-"):
            raise tokens.expected("+, - or ]")
        factor = tokens.sign() * (tokens.number() if tokens.at_number() else 1.0)
        first = second = program.variable(tokens.name(), tokens.line).index
        if tokens.accept("*"):
            second = program.variable(tokens.name(), tokens.line).index
        elif not (tokens.accept("^") and tokens.accept("2")):
            raise tokens.expected("a product such as 'x * y' or 'x ^ 2'")
        products.append((first, second, factor))
    if not (tokens.accept("/") and tokens.accept("2")):
        raise tokens.expected("'/ 2' after the objective's bracket")
    for first, second, factor in products:
        program.products[first, second] += sign * factor / 2


def _row(tokens: Tokens, program: Program) -> Row:
    row, limits = Row(), []
    tokens.skip_label()
    if tokens.at_limit():
        value = program.bound(tokens.limit(), tokens.line)
        limits.append((-tokens.relation(), value))
    constant = _expression(tokens, program, row)
    if not limits or tokens.peek() in RELATIONS:
        limits.append((tokens.relation(), program.bound(tokens.limit(), tokens.line)))
        # More terms on this line would silently open the next row.
        if tokens.on_same_line() and not tokens.at_label():
            raise tokens.expected("one number on the right-hand side")
    for direction, value in limits:
        row.lower = max(row.lower, value - constant) if direction >= 0 else row.lower
        row.upper = min(row.upper, value - constant) if direction <= 0 else row.upper
    return row


def _bound(tokens: Tokens, program: Program) -> None:
    limits = []
    if tokens.at_limit():
        value = program.bound(tokens.limit(), tokens.line)
        limits.append((-tokens.relation(), value))
    variable = program.variable(tokens.name(), tokens.line)
    if tokens.accept("free"):
        variable.lower, variable.upper = -np.inf, np.inf
    elif not limits or tokens.peek() in RELATIONS:
        limits.append((tokens.relation(), program.bound(tokens.limit(), tokens.line)))
    for direction, value in limits:
        variable.lower = value if direction >= 0 else variable.lower
        variable.upper = value if direction <= 0 else variable.upper
