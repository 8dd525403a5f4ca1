"""The SAC-94 and OR-Library knapsack layouts."""

import re

from slackfree.formats.text.numbers import Numbers, below_title
from slackfree.formats.text.source import Source
from slackfree.problems import MAX_COEFFICIENTS, MAX_VARIABLES, Knapsack, Problem

BLOCK = re.compile(r"\s*problem\s+\S+\.dat\s*$", re.IGNORECASE)


def sac94(source: Source) -> list[Problem]:
    """`n m optimum`, the profits, the weights row by row, the capacities."""
    numbers = Numbers(source, below_title(source.words()))
    problem = _items_first(numbers)
    numbers.finish()
    return [problem]


def orlib(source: Source) -> list[Problem]:
    """The number of problems, then each as in SAC-94."""
    numbers = Numbers(source, below_title(source.words()))
    problems = [_items_first(numbers) for _ in range(numbers.count("the number of problems", 100_000, 1))]
    numbers.finish()
    return problems


def mknap2(source: Source) -> list[Problem]:
    """After each `problem X.DAT`: `m n`, the profits, the capacities, the weights, the optimum."""
    blocks: list[list[tuple[int, list[str]]]] = []
    for line, words in source.words():
        if BLOCK.match(" ".join(words)):
            blocks.append([(line, [])])
        elif blocks and words[0].strip("+") and words[0].upper() != "EOF":
            blocks[-1].append((line, words))
    if not blocks:
        raise source.error(source.last, "expected a line such as 'problem NAME.DAT', found none.")
    problems: list[Problem] = []
    for block in blocks:
        numbers = Numbers(source, block)
        numbers.line = block[0][0]
        resources = numbers.count("the number of resources", MAX_VARIABLES)
        items = numbers.count("the number of items", _most_items(resources), 1)
        profits, capacities = (
            numbers.take(items, "profits"),
            numbers.take(resources, "capacities", signed=False),
        )
        weights = numbers.take(items * resources, "weights", signed=False).reshape(resources, items)
        problems.append(Knapsack(profits, weights, capacities, known=float(numbers.take(1, "optimum")[0]) or None))
        numbers.finish()
    return problems


def _most_items(resources: int) -> int:
    return min(MAX_VARIABLES, MAX_COEFFICIENTS // max(resources, 1))


def _items_first(numbers: Numbers) -> Problem:
    items = numbers.count("the number of items", MAX_VARIABLES, 1)
    resources = numbers.count("the number of resources", MAX_COEFFICIENTS // items)
    # An optimum of zero means that none is known.
    known = float(numbers.take(1, "optimum")[0]) or None
    profits = numbers.take(items, "profits")
    weights = numbers.take(items * resources, "weights", signed=False).reshape(resources, items)
    return Knapsack(profits, weights, numbers.take(resources, "capacities", signed=False), known=known)
