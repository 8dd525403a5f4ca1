import numpy as np
import pytest
from scipy import sparse

from slackfree.api.inspection import in_words
from slackfree.problems import Rows


@pytest.mark.parametrize(
    ("weights", "relation", "limit", "words"),
    [
        ([2, 2, 2], "=", 4, "exactly 2 of a, b, c"),
        ([2, 3, 4], "<=", 4, "at most 1 of a, b, c"),
        ([-1, 1, 0], "<=", 0, "b is 1 only if a is 1"),
        ([1, -1, 0], "=", 0, "a is 1 if and only if b is 1"),
        ([-1, -1, 0], "<=", -1, "at least 1 of a, b"),
        ([-1, -1, -1], "=", -1, "exactly 1 of a, b, c"),
        ([1, 1, -1], "<=", 0, "at most 1 of a, b, not c"),
        ([1, 1, -1], "=", 1, "exactly 2 of a, b, not c"),
    ],
)
def test_a_held_row_is_told_in_words_that_mean_the_same(weights, relation, limit, words):
    row = Rows(sparse.csr_array([weights], dtype=float), np.array([limit], dtype=float), np.array([relation == "="]))
    assert in_words(row, ["a", "b", "c"]) == [words]
