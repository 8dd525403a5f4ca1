"""Quadratic assignment, judged by trying every permutation."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import slackfree
from slackfree import InputError, QuadraticAssignment

FLOWS, DISTANCES = np.random.default_rng(0).integers(0, 9, (2, 4, 4))


def cost(sites):
    places = np.array(sites) - 1
    return (FLOWS * DISTANCES[np.ix_(places, places)]).sum()


def written(head="4", width=4):
    numbers = np.append(FLOWS, DISTANCES).reshape(-1, width)
    Path("plant.dat").write_text(f"{head}\n\n" + "\n".join(" ".join(map(str, row)) for row in numbers))
    return "plant.dat"


@pytest.mark.parametrize(("head", "width"), [("4", 4), ("4 123", 4), ("4", 8), ("4", 1)])
def test_each_permutation_has_its_cost_whatever_the_files_layout(head, width):
    problem = slackfree.read(written(head, width))
    for sites in permutations(range(1, 5)):
        point = problem.start_from(list(sites)).fixing.astype(np.uint8)
        assert (problem.label(point), -problem.feasible_values(point[None])[0]) == (list(sites), cost(sites))


def test_the_answer_is_a_permutation_in_every_kind_of_file():
    result = slackfree.solve(written())
    assert result.raw_objective == cost(result.raw_solution) == min(map(cost, permutations(range(1, 5))))
    for name in ("a.sol", "a.csv", "a.json"):
        result.save(name)
        assert slackfree.solve("plant.dat", start=name, qubits=4, rounds=1).start_objective == result.raw_objective


def test_a_start_with_a_site_twice_is_mended_and_says_so():
    start = QuadraticAssignment(FLOWS, DISTANCES).start_from([2, 2, 3, 4])
    assert start.fixing.reshape(4, 4).sum(axis=0).tolist() == [1] * 4 and "taken" in start.doubts[0]


def test_a_short_file_and_a_large_one_are_refused():
    text = Path(written()).read_text()
    Path("plant.dat").write_text(text[: text.rindex("\n")])
    with pytest.raises(InputError, match="line 9: expected 16 distances, found 12"):
        slackfree.read("plant.dat")
    with pytest.raises(InputError, match="past the limit of 15,000,000"):
        QuadraticAssignment(np.ones((70, 70)), np.ones((70, 70)))
