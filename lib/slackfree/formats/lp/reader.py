"""The CPLEX LP format.

HiGHS has a reader, but it names no line in its errors and passes over some faults in silence. The tests
hold this one against it.
"""

import numpy as np

from slackfree.formats.lp.curves import IN_OBJECTIVE, read_curves
from slackfree.formats.lp.sections import SENSE, sections_of
from slackfree.formats.lp.tokens import RELATIONS, Tokens
from slackfree.formats.objectives import Objective, blended
from slackfree.formats.program import Program, Row, lower_for_negative_upper
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import Problem

__all__ = ["SENSE", "lp"]


def lp(source: Source) -> list[Problem]:
    program = Program(source)
    program.maximise, sections = sections_of(source)
    _objective(sections["objective"], program)
    two_way = []
    while tokens := sections["rows"]:
        name = tokens.peek() if tokens.at_label() else ""
        tokens.skip_label()
        both = tokens.peek(3) == "<->"
        program.rows.append(_row(tokens, program))
        program.rows[-1].name = name
        two_way += program.rows[-1:] * (both and program.rows[-1].condition is not None)
    floored: set[int] = set()
    while sections["bounds"]:
        _bound(sections["bounds"], program, floored)
    for name, variable in program.variables.items():
        if variable.upper < 0 and variable.index not in floored:
            variable.lower = lower_for_negative_upper(source, variable.line, name)
    for kind in ("general", "binary"):
        while tokens := sections[kind]:
            variable = program.variable(tokens.name(), tokens.line)
            variable.integer = True
            if kind == "binary":
                variable.lower, variable.upper = max(variable.lower, 0.0), min(variable.upper, 1.0)
    while tokens := sections["semi"]:
        program.variable(tokens.name(), tokens.line).semi = True
    while sections["sos"]:
        _set(sections["sos"], program)
    read_curves(sections["curves"], program)
    for row in two_way:
        program.rows += program.converse(row)
    return [program.build("an LP file")]


def _objective(tokens: Tokens, program: Program) -> None:
    if "".join(map(tokens.peek, range(3))).lower() in ("multi-objective", "multi-objectives"):
        for _ in range(3):
            tokens.accept(tokens.peek().lower())
        objectives: list[Objective] = []
        while tokens:
            objectives.append(_one_of_several(tokens, program, len(objectives) + 1))
        program.objective.terms, program.constant = blended(objectives)
        return
    tokens.skip_label()
    program.constant = _expression(tokens, program, program.objective)
    if tokens.at_label():
        cause = f"{quoted(tokens.peek())} opens a second objective, or else 'Subject To' is missing above it."
        raise program.source.error(tokens.next_line(), cause)
    if tokens:
        raise tokens.expected("+ or - between the objective's terms")


def _one_of_several(tokens: Tokens, program: Program, number: int) -> Objective:
    """`name: Priority=1 Weight=2 AbsTol=0 RelTol=0` and a sum. The tolerances matter only between priorities."""
    if number > 1 and not tokens.at_label():
        raise tokens.expected("+, - or the next objective's name")
    name, line = tokens.peek() if tokens.at_label() else f"objective {number}", tokens.next_line()
    tokens.skip_label()
    stated = {"priority": 0.0, "weight": 1.0, "abstol": 0.0, "reltol": 0.0}
    while tokens.peek(1) == "=":
        if tokens.peek().lower() not in stated:
            raise tokens.expected("Priority, Weight, AbsTol or RelTol")
        key = tokens.name().lower()
        tokens.relation()
        stated[key] = tokens.sign() * tokens.number()
    row = Row()
    constant = 0.0 if tokens.at_label() else _expression(tokens, program, row)
    if row.products:
        raise program.source.error(line, f"{quoted(name)} is one of several objectives, and so must be linear.")
    return Objective(name, row.terms, constant, stated["priority"], stated["weight"])


def _expression(tokens: Tokens, program: Program, row: Row) -> float:
    """Add the terms to `row`, and return the constant among them."""
    constant, first = 0.0, True
    while tokens.peek() in ("+", "-") or (first and tokens and tokens.peek() not in RELATIONS):
        first, factor = False, tokens.sign()
        if tokens.peek() == "[":
            _bracket(tokens, program, row, factor)
            continue
        if tokens.at_number():
            factor *= tokens.number()
            if not tokens.accept("*") and not tokens.at_name():
                constant += factor
                continue
        name = tokens.name()
        if name.startswith("__pwl(") and row is program.objective and (marked := IN_OBJECTIVE.fullmatch(name)):
            name, factor = marked[1], 0.0
        row.terms[program.variable(name, tokens.line).index] += factor
    return constant


def _bracket(tokens: Tokens, program: Program, row: Row, sign: float) -> None:
    tokens.accept("[")
    products: list[tuple[int, int, float]] = []
    while not tokens.accept("]"):
        if products and tokens.peek() not in ("+", "-"):
            raise tokens.expected("+, - or ]")
        factor = tokens.sign() * (tokens.number() if tokens.at_number() else 1.0)
        first = second = program.variable(tokens.name(), tokens.line).index
        if tokens.accept("*"):
            second = program.variable(tokens.name(), tokens.line).index
        elif not (tokens.accept("^") and _accept_two(tokens)):
            raise tokens.expected("a product such as 'x * y' or 'x ^ 2'")
        products.append((first, second, factor))
    halved = row is program.objective or tokens.peek() == "/"
    if halved and not (tokens.accept("/") and _accept_two(tokens)):
        raise tokens.expected("'/ 2' after the bracket")
    for first, second, factor in products:
        row.products[first, second] += sign * factor / (1 + halved)


def _accept_two(tokens: Tokens) -> bool:
    return tokens.accept("2") or tokens.accept("2.0")


def _row(tokens: Tokens, program: Program) -> Row:
    row, limits = Row(place=tokens.next_line()), []
    if tokens.peek(1) == "=" and tokens.peek(3) in ("->", "<->"):
        row.condition = _condition(tokens, program)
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
        row.limited(direction, value - constant)
    return row


def _condition(tokens: Tokens, program: Program) -> tuple[int, int]:
    """The `b = 1 ->` of an indicator row."""
    variable = program.variable(tokens.name(), tokens.line)
    tokens.relation()
    value = tokens.number()
    if value not in (0, 1):
        raise program.source.error(tokens.line, "an indicator's value must be 0 or 1.")
    tokens.accept(tokens.peek())
    return variable.index, int(value)


def _bound(tokens: Tokens, program: Program, floored: set[int]) -> None:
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
    if not limits or max(direction for direction, _ in limits) >= 0:
        floored.add(variable.index)


def _set(tokens: Tokens, program: Program) -> None:
    """`name: S1:: x:1 y:2`, where the name may be left out."""
    if tokens.peek(2) != ":":
        tokens.skip_label()
    level = 1 if tokens.accept("s1") else 2 if tokens.accept("s2") else 0
    if not (level and tokens.accept(":") and tokens.accept(":")):
        raise tokens.expected("a set such as 'S1:: x:1 y:2'")
    members = []
    while tokens.at_label() and tokens.peek(2) != ":" and tokens.peek(3) != ":":
        member = program.variable(tokens.peek(), tokens.next_line()).index
        tokens.skip_label()
        members.append((member, tokens.sign() * tokens.number()))
    program.add_set(level, members)
