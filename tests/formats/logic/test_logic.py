"""Random clauses and pseudo-Boolean rows, written out and read back, against their truth tables."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

import slackfree
from support.problems import best_point

POINTS = list(product((0, 1), repeat=5))


def literals(random):
    return [int(v * random.choice([-1, 1])) for v in random.choice(5, random.integers(1, 5), replace=False) + 1]


def holds(literal, x):
    return x[abs(literal) - 1] == (literal > 0)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("header, hard", [("p wcnf 5 23 100\n", "100"), ("", "h")])
def test_a_wcnf_file_leaves_the_least_weight_unsatisfied(seed, header, hard):
    random = np.random.default_rng(seed)
    musts = [[1, -2, 3], [-1, 5], [4, 2]]
    wishes = [(int(random.integers(1, 9)), literals(random)) for _ in range(20)]
    lines = [f"{weight} {' '.join(map(str, clause))} 0" for weight, clause in [*((hard, c) for c in musts), *wishes]]
    Path("a.wcnf").write_text(header + "\n".join(lines))
    allowed = [x for x in POINTS if all(any(holds(k, x) for k in clause) for clause in musts)]
    least = min(sum(w for w, clause in wishes if not any(holds(k, x) for k in clause)) for x in allowed)
    value, solution = best_point(slackfree.read("a.wcnf"))
    assert value == pytest.approx(least) and list(solution) == ["x1", "x2", "x3", "x4", "x5"]


@pytest.mark.parametrize("seed", range(8))
def test_an_opb_file_with_products_and_negations_has_its_optimum(seed):
    random = np.random.default_rng(seed)
    costs, row = ([(int(random.integers(-6, 7)), literals(random)[:3]) for _ in range(4)] for _ in "ab")

    def total(terms, x):
        return sum(weight for weight, factors in terms if all(holds(k, x) for k in factors))

    def text(terms):
        return " ".join(f"{w:+d} " + " ".join(f"{'~' * (k < 0)}x{abs(k)}" for k in factors) for w, factors in terms)

    limit = total(row, POINTS[seed])
    Path("a.opb").write_text(f"min: {text(costs)} ;\n{text(row)} >= {limit} ;\n")
    assert best_point(slackfree.read("a.opb"))[0] == min(total(costs, x) for x in POINTS if total(row, x) >= limit)


@pytest.mark.parametrize(
    "name, text, cause",
    [
        ("a.cnf", "p cnf 2 2\n1 2 0\n", "line 1: the header announces 2 clauses"),
        ("a.cnf", "p cnf 2 1\n1 3 0\n", "line 2: expected a variable up to 2"),
        ("a.cnf", "p cnf 99999999999 1\n1 0\n", "line 1: .*variables"),
        ("a.opb", "min: +1 x1 ;\n+1 x1 >= 1", "line 2: the last statement"),
    ],
)
def test_a_fault_is_named_with_its_line(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(slackfree.InputError, match=cause):
        slackfree.read(name)
