"""The OPB format of the pseudo-Boolean competitions, with negated literals and products, and WBO's soft rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from slackfree.formats.program import Program, Row
from slackfree.formats.text.source import NUMBER, Source, quoted
from slackfree.problems import MAX_MAGNITUDE, Problem

KEYWORD = re.compile(
    r"\s*(\*\s*#variable\s*=|soft\s*:\s*[0-9]*\s*;|(m(in|ax)\s*:\s*)?[+-]?[0-9]+ +~?x[0-9]+[-+~ x0-9<>=]*;\s*$)",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"[<>]?=|[;:]|[+-]?[0-9.]+|~?[^\W\d][\w\[\].]*|\S")
_RELATIONS = {"<=": -1, "=": 0, ">=": 1}
_SCALING = re.compile(r"\s*\*\s*Obj\. (scale|offset)\s*:\s*(\S+)")
"""SCIP writes whole numbers, and says in comments that the objective is `scale·(sum + offset)`."""
Token = tuple[int, str]


def opb(source: Source) -> list[Problem]:
    program, statements = Program(source), list(_statements(source))
    for line, word in (token for statement in statements for token in _body(statement)):
        if _is_literal(word) and word.lstrip("~") not in program.variables:
            variable = program.variable(word.lstrip("~"), line)
            variable.upper, variable.integer = 1.0, True
    program.shown = len(program.variables)

    stated, kind, top, at_stake = 0, "", np.inf, 0
    for number, statement in enumerate(statements):
        line, first = statement[0]
        if first == "[" and kind == "soft":
            stated += 1
            at_stake += _soft_constraint(program, statement, f"constraint {stated}")
        elif len(_body(statement)) == len(statement):
            stated += 1
            program.rows.append(_constraint(program, statement, f"constraint {stated}"))
        elif number or first.lower() not in ("min", "max", "soft"):
            cause = f"expected one 'min:' or 'soft:' at the start, and then constraints, but found {quoted(first)}."
            raise source.error(line, cause)
        elif (kind := first.lower()) == "soft":
            top = source.number(" ".join(word for _, word in _body(statement)) or "1e999", line, "the top cost", np.inf)
        else:
            program.maximise = kind == "max"
            program.constant = _sum(program, program.objective, _body(statement))
    _rescale(program)
    # A solution must cost less than the top. The weights are whole numbers.
    if top <= at_stake:
        program.rows.append(replace(program.objective, upper=top - 1 - program.constant, name="the top cost"))

    announced = re.search(r"#constraint\s*=\s*([0-9]{1,9})", " ".join(source.lines[:5]))
    if announced and int(announced[1]) > stated:
        cause = f"the header announces {int(announced[1]):,} constraints, but {stated:,} follow. Is the file cut short?"
        raise source.error(source.last, cause)
    return [program.build("a WBO file; the weight of broken soft constraints" if kind == "soft" else "an OPB file")]


def _rescale(program: Program) -> None:
    source, stated = program.source, {"scale": 1.0, "offset": 0.0}
    for line, text in enumerate(source.lines[:100], 1):
        if found := _SCALING.match(text):
            stated[found[1]] = source.number(found[2], line, f"the objective's {found[1]}")
    scale, objective = stated["scale"], program.objective
    program.maximise ^= scale < 0

    def rounded(value: float) -> float:
        """Without the dust of a product such as 57 * 0.01."""
        return value if scale == 1 else float(f"{scale * value:.15g}")

    program.constant = rounded(program.constant + stated["offset"])
    objective.terms.update({column: rounded(value) for column, value in objective.terms.items()})
    objective.products.update({pair: rounded(value) for pair, value in objective.products.items()})


def _soft_constraint(program: Program, statement: list[Token], name: str) -> int:
    """`[weight]` and a constraint. Returns the weight.

    Where one setting of its variables alone breaks it, or alone keeps it, it costs a product. Otherwise it takes a bit.
    """
    line, words = statement[0][0], [word for _, word in statement[:3]]
    if words[2:] != ["]"]:
        raise program.source.error(line, "expected a soft constraint's weight, such as [3].")
    weight = program.source.count(words[1], line, "a weight", MAX_MAGNITUDE)
    row, objective = _constraint(program, statement[3:] or statement, name), program.objective
    terms = {column: value for column, value in row.terms.items() if value}
    is_plain = terms and not row.products and row.upper == np.inf
    least, most = sum(min(value, 0) for value in terms.values()), sum(max(value, 0) for value in terms.values())
    step = min(map(abs, terms.values()), default=0.0)
    if is_plain and least < row.lower <= least + step:
        program.constant += program.add_product(objective, weight, [(i, value < 0) for i, value in terms.items()])
    elif is_plain and most - step < row.lower <= most:
        kept = program.add_product(objective, -weight, [(i, value > 0) for i, value in terms.items()])
        program.constant += weight + kept
    else:
        broken = program.further(f"{name} fails")
        objective.terms[broken] = weight
        program.rows.append(replace(row, condition=(broken, 0)))
    return weight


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
