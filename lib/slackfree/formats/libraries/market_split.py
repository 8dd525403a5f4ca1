"""QOBLIB's market split: `m n`, then `m` rows of `n` weights and a target."""

import numpy as np

from slackfree.formats.program import built
from slackfree.formats.text.numbers import Numbers, below_title
from slackfree.formats.text.source import Source
from slackfree.problems import MAX_COEFFICIENTS, MAX_VARIABLES, Problem


def market_split(source: Source) -> list[Problem]:
    """There is no objective, so every feasible point is worth 0."""
    numbers = Numbers(source, below_title(source.words()))
    rows = numbers.count("the number of rows", MAX_VARIABLES, 1)
    count = numbers.count("the number of variables", min(MAX_VARIABLES, MAX_COEFFICIENTS // rows), 1)
    table = numbers.take(rows * (count + 1), "weights and targets").reshape(rows, count + 1)
    numbers.finish()
    rest = {"matrix": table[:, :-1], "row_lower": table[:, -1], "row_upper": table[:, -1]}
    return [built(source, "a market split", False, (), (), objective=np.zeros(count), **rest)]
