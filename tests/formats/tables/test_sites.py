from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from slackfree import IndependentSet, InputError
from slackfree.formats.tables.sites import king_lattice
from slackfree.problems import saved


def test_a_kings_lattice_joins_the_squares_a_king_steps_between():
    graph = king_lattice(6, 1)
    steps = [[u, v] for u, v in combinations(range(29), 2) if np.abs(graph.sites[u] - graph.sites[v]).max() == 1]
    assert graph.size == 29 and graph.edges.tolist() == steps
    assert graph.fingerprint == king_lattice(6, 1).fingerprint != king_lattice(6, 2).fingerprint


def test_a_pair_exactly_the_radius_apart_is_joined_whatever_the_rounding():
    sites = [(1e6 + 0.1 * k, 0) for k in range(30)]
    assert IndependentSet.from_sites(sites, 0.1).edges.tolist() == [[k, k + 1] for k in range(29)]


def test_sites_are_saved_and_a_complement_has_none():
    graph = king_lattice(3, 0)
    assert saved.from_json(saved.to_json(graph)).fingerprint == graph.fingerprint
    assert graph.complement().sites is None
    with pytest.raises(InputError, match="must be 7 by 2"):
        replace(graph, sites=np.zeros((3, 2)))
