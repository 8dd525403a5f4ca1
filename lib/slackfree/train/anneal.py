"""A yardstick: simulated annealing on the same energy, with the VQE's restarts, feedback and evaluations."""

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits import Point
from slackfree.encode import compressed
from slackfree.encode.energy_kernels import Compressed
from slackfree.train.contract import Fit, Task
from slackfree.train.feedback import Feedback
from slackfree.train.vqe import planned_evaluations

STAGES = 400


def anneal(task: Task) -> Fit:
    """Single flips, cooled geometrically. The answer is the best state visited, ranked as circuits are."""
    random, feedback, budget = task.random(), Feedback(task, task.restarts), planned_evaluations(task)
    states = (random.random((task.restarts, task.energy.qubits)) < task.warm).astype(np.uint8)
    judge = task.judge
    model, curve = task.energy.model, []
    couplings = model.pairs + model.pairs.T
    best, flips = states.copy(), np.diff(np.linspace(0, budget // task.restarts, STAGES + 1).astype(np.int64))
    hot = max(0.5 * float(model.stakes.mean()), task.unit)
    for stage, heat in enumerate(np.geomspace(hot, 0.1 * task.unit, STAGES)):
        rows, joins = feedback.base.model.rows, feedback.base.connectivity
        shape = (compressed(rows.matrix.tocsc()), compressed(couplings), rows.equal, rows.tolerance)
        graph = (joins.nodes, joins.ends) if joins else (0, np.empty((0, 2), dtype=np.int64))
        found = states.copy()
        for c, x in enumerate(states):
            residuals, slopes = rows.matrix @ x - rows.limits, model.profits + couplings @ x
            join_weight = joins.weight * feedback.join_boosts[c] if joins else 0.0
            weights, seed = np.ascontiguousarray(feedback.weights[:, c]), int(random.integers(2**32))
            _sweep(x, found[c], residuals, slopes, shape, weights, graph, join_weight, heat, flips[stage], seed)
        ranking = judge or feedback.mean_energy()
        pool = np.concatenate([best, found, states]) if judge else states
        energies = ranking(pool)
        best = pool[[energies.argmin()]]
        curve.append((int(flips[: stage + 1].sum()) * task.restarts, float(energies.min())))
        if task.settings.uses_feedback:
            feedback.update(states)
    return Fit(Point(best[0]), feedback.mean_energy(), int(flips.sum()) * task.restarts, curve)


@kernel
def _extra_components(x: Bits, nodes: int, ends: Indices, parent: Indices) -> int:
    for node in range(nodes):
        parent[node] = node
    extra = max(nodes - 1, 0)
    for i in range(len(ends)):
        if x[i]:
            u, v = ends[i, 0], ends[i, 1]
            while parent[u] != u:
                u = parent[u]
            while parent[v] != v:
                v = parent[v]
            parent[max(u, v)] = min(u, v)
            extra -= u != v
    return extra


@kernel
def _sweep(
    x: Bits,
    found: Bits,
    residuals: Vector,
    slopes: Vector,
    shape: tuple[Compressed, Compressed, Mask, Vector],
    weights: Matrix,
    graph: tuple[int, Indices],
    join_weight: float,
    heat: float,
    flips: int,
    seed: int,
) -> None:
    """Metropolis flips of `x` at one temperature. `found` takes the best feasible state on the way."""
    np.random.seed(seed)  # noqa: NPY002 (this is Numba's own generator)
    (starts, row, coefficient), (pair_starts, partner, coupling), equal, tolerance = shape
    parent = np.empty(graph[0], dtype=np.int64)
    extra = _extra_components(x, graph[0], graph[1], parent)
    broken = int((np.where(equal, np.abs(residuals), residuals) > tolerance).sum())
    value, best_value = 0.0, -np.inf
    for flip in range(flips):
        i = (flip + seed) % len(x)
        step = 1.0 - 2.0 * x[i]
        # What the energy may rise by, less what it does.
        room = step * slopes[i] - heat * np.log(np.random.random())  # noqa: NPY002
        for k in range(starts[i], starts[i + 1]):
            j = row[k]
            before, after = residuals[j], residuals[j] + step * coefficient[k]
            room += before * (weights[0 if before > 0 else 1, j] + weights[2, j] * before)
            room -= after * (weights[0 if after > 0 else 1, j] + weights[2, j] * after)
        # A new edge joins two components at best.
        if room + join_weight * (step > 0 and extra > 0) < 0:
            continue
        x[i] ^= 1
        now = _extra_components(x, graph[0], graph[1], parent)
        if room < join_weight * (now - extra):
            x[i] ^= 1
            continue
        extra, value = now, value + step * slopes[i]
        for k in range(starts[i], starts[i + 1]):
            j = row[k]
            broken -= (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
            residuals[j] += step * coefficient[k]
            broken += (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
        for k in range(pair_starts[i], pair_starts[i + 1]):
            slopes[partner[k]] += step * coupling[k]
        if broken == 0 and extra == 0 and value > best_value:
            best_value = value
            found[:] = x
