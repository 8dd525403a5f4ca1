"""The TSP's conventional QUBO: qubit `city * n + t` says that the city is visited at step `t`."""

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.problems.model import Model, Rows


def position_model(distances: Matrix) -> tuple[Model, Vector]:
    """Tour length, and the weights of the squared rows that make the qubits a permutation matrix."""
    n = len(distances)
    legs = sparse.kron(distances, np.roll(np.eye(n), 1, axis=1))
    once = sparse.vstack([sparse.kron(np.eye(n), np.ones((1, n))), sparse.kron(np.ones((1, n)), np.eye(n))])
    once = sparse.csr_array(once)
    once.eliminate_zeros()
    rows = Rows(once, np.ones(2 * n), np.ones(2 * n, dtype=bool))
    model = Model(np.zeros(n * n), rows, -sparse.csr_array(sparse.triu(legs + legs.T, 1)))
    # Leaving a city out saves at most two legs and breaks two rows.
    return model, np.full(2 * n, 1.05 * float(np.abs(distances).max()) or 1.0)


def edges_of(positions: Bits, ends: Indices) -> Bits:
    """The edges between consecutive steps, for `(shots, city, step)`."""
    grid = positions.astype(np.float32)
    follows = grid @ np.roll(grid, -1, axis=2).transpose(0, 2, 1)
    edges = ((follows + follows.transpose(0, 2, 1))[:, ends[:, 0], ends[:, 1]] > 0).astype(np.uint8)
    # A shot that is no permutation must not pass as a tour by luck, so it loses an edge.
    broken = np.flatnonzero(((grid.sum(axis=1) != 1) | (grid.sum(axis=2) != 1)).any(axis=1))
    edges[broken, edges[broken].argmax(axis=1)] = 0
    return np.ascontiguousarray(edges)
