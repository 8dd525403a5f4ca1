"""The OPB format of the pseudo-Boolean competitions, with negated literals and products."""

import re
from collections.abc import Iterator
from itertools import dropwhile

from slackfree.formats.program import Program, Row
from slackfree.formats.text.source import NUMBER, Source, quoted
from slackfree.problems import Problem

KEYWORD = re.compile(
    r"\s*(\*\s*#variable\s*=|(m(in|ax)\s*:\s*)?[+-]?[0-9]+ +~?x[0-9]+[-+~ x0-9<>=]*;\s*$)", re.IGNORECASE
)
_TOKEN = re.compile(r"[<>]?=|[;:]|[+-]?[0-9.]+|~?[^\W\d][\w\[\].]*|\S")
_RELATIONS = {"<=": -1, "=": 0, ">=": 1}
Token = tuple[int, str]


def opb(source: Source) -> list[Problem]:
    program, statements = Program(source), list(_statements(source))
    for line, word in (token for statement in statements for token in _body(statement)):
        if _is_literal(word) and word.lstrip("~") not in program.variables:
            variable = program.variable(word.lstrip("~"), line)
            variable.upper, variable.integer = 1.0, True
    program.shown = len(program.variables)

    stated = 0
    for number, statement in enumerate(statements):
        line, first = statement[0]
        if len(_body(statement)) == len(statement):
            stated += 1
            program.rows.append(_constraint(program, statement, f"constraint {stated}"))
        elif number or first.lower() not in ("min", "max"):
            raise source.error(
                line, f"expected one 'min:' at the start, and then constraints, but found {quoted(first)}."
            )
        else:
            program.maximise = first.lower() == "max"
            program.constant = _sum(program, program.objective, _body(statement))

    announced = re.search(r"#constraint\s*=\s*([0-9]{1,9})", " ".join(source.lines[:5]))
    if announced and int(announced[1]) > stated:
        cause = f"the header announces {int(announced[1]):,} constraints, but {stated:,} follow. Is the file cut short?"
        raise source.error(source.last, cause)
    return [program.build("an OPB file")]


def _statements(source: Source) -> Iterator[list[Token]]:
    """Each ends in a semicolon, and may run over lines."""
    statement: list[Token] = []
    # What stands above the first line with a digit or a colon is a title.
    for line, text in dropwhile(lambda each: not re.search("[0-9:]", each[1]), enumerate(source.lines, 1)):
        for word in [] if text.lstrip().startswith("*") else _TOKEN.findall(re.sub(r"([+-])\s+(?=[0-9])", r"\1", text)):
            if word != ";":
                statement.append((line, word))
            elif statement:
                yield statement
                statement = []
    if statement:
        raise source.error(statement[-1][0], "the last statement does not end in ';'. Is the file cut short?")


def _body(statement: list[Token]) -> list[Token]:
    return statement[2:] if len(statement) > 1 and statement[1][1] == ":" else statement


def _is_literal(word: str) -> bool:
    return bool(re.match(r"~?[^\W\d]", word))


def _constraint(program: Program, statement: list[Token], name: str) -> Row:
    line = statement[-1][0]
    if len(statement) < 2 or statement[-2][1] not in _RELATIONS:
        raise program.source.error(line, "expected a constraint that ends in >=, = or <= and a number.")
    row = Row(place=statement[0][0], name=name)
    limit = program.source.number(statement[-1][1], line, "the right-hand side")
    return row.limited(_RELATIONS[statement[-2][1]], limit - _sum(program, row, statement[:-2]))


def _sum(program: Program, row: Row, tokens: list[Token]) -> float:
    """Add the terms to `row`, and return the constant that negated literals leave."""
    terms: list[tuple[float, list[tuple[int, bool]]]] = []
    for line, word in tokens:
        if NUMBER.fullmatch(word):
            terms.append((program.source.number(word, line, "a coefficient"), []))
        elif terms and _is_literal(word):
            terms[-1][1].append((program.variables[word.lstrip("~")].index, not word.startswith("~")))
        elif word != "*":
            raise program.source.error(line, f"expected a coefficient and its literals, found {quoted(word)}.")
    return sum(program.add_product(row, weight, literals) for weight, literals in terms)
