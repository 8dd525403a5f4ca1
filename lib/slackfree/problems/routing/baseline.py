"""The textbook model of routing with slack variables, which the saving in qubits is measured against.

It has a bit for each direction of a road, bits for the load after each customer, and Miller, Tucker and Zemlin's rows.
"""

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Matrix, Vector
from slackfree.problems.integers import with_slack
from slackfree.problems.model import Model
from slackfree.problems.program.binary import BinaryProgram


def arcs_of(places: int) -> Indices:
    """They are its first qubits. The depot is place 0."""
    return np.argwhere(~np.eye(places, dtype=bool))


def qubits_of(demands: Vector, capacity: float, vehicles: int | None) -> int:
    """Of `load_model`, which for many customers is too large to build."""
    room = capacity - demands
    slack = (room[:, None] + room)[~np.eye(len(room), dtype=bool)]
    spans = np.concatenate([room, slack, [vehicles or 0]])
    return len(room) * (len(room) + 1) + int(np.frexp(spans)[1].sum())


def load_model(distances: Matrix, demands: Vector, capacity: float, vehicles: int | None) -> tuple[Model, Vector]:
    """Of equalities alone, with a weight for each row's square."""
    arcs, customers = arcs_of(len(distances)), len(demands)
    unit = sparse.eye_array(len(arcs) + customers, format="csr")
    leaving, arriving = (sparse.eye_array(customers + 1, format="csc")[:, side] @ unit[: len(arcs)] for side in arcs.T)
    between = np.flatnonzero(arcs.all(axis=1))
    tails, heads = arcs[between].T - 1
    carrying = unit[len(arcs) + tails] - unit[len(arcs) + heads] + capacity * unit[between]
    limits = np.concatenate([np.ones(2 * customers), capacity - demands[heads], [vehicles or np.inf]])
    model = BinaryProgram(
        np.pad(distances[tuple(arcs.T)], (0, customers)),
        sparse.vstack([leaving.tocsr()[1:], arriving.tocsr()[1:], carrying, leaving.tocsr()[:1]]),
        np.where(np.arange(len(limits)) < 2 * customers, 1.0, -np.inf),
        limits,
        lower=np.pad(demands, (len(arcs), 0)),
        upper=np.append(np.ones(len(arcs)), np.full(customers, capacity)),
        form="bits",
    ).model
    rows = with_slack(model.rows, ~model.rows.equal)
    profits = np.pad(model.profits, (0, rows.matrix.shape[1] - len(model.profits)))
    return Model.linear(profits, rows), np.full(len(rows), 1 + model.stakes.sum())
