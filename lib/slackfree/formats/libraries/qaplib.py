"""QAPLIB's files: the number of units, the flows between them, and the distances between their sites."""

from slackfree.formats.text.numbers import Numbers, below_title
from slackfree.formats.text.source import Source
from slackfree.problems import Problem, QuadraticAssignment
from slackfree.problems.assignment import MAX_UNITS


def has_its_length(lines: list[list[str]]) -> bool:
    """Whether two square matrices follow their size. Some copies state a value beside that."""
    size = lines[0][0]
    is_size = size.isascii() and size.isdigit() and len(size) < 5 and len(lines[0]) <= 2
    return is_size and int(size) > 1 and sum(map(len, lines[1:])) == 2 * int(size) ** 2


def qaplib(source: Source) -> list[Problem]:
    """A value beside the size may be an optimum or only the best known, so it is passed over."""
    lines = list(below_title(source.words()))
    if lines and len(lines[0][1]) == 2:
        lines[0] = lines[0][0], lines[0][1][:1]
    numbers = Numbers(source, lines)
    size = numbers.count("the number of units", MAX_UNITS, 1)
    flows, distances = (numbers.take(size * size, what).reshape(size, size) for what in ("flows", "distances"))
    numbers.finish()
    return [QuadraticAssignment(flows, distances)]
