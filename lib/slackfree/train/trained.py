"""Reduce, encode and train: all that lies between the dual and the final shots."""

import time
from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import FREE, SOLVERS, Bits, QubitLimit, Settings, Vector
from slackfree.devices import Chip, Layout, lay_out
from slackfree.duals import Dual
from slackfree.encode import Encoded, Energy, QubitMap, encode, recipe_for
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction, reduce
from slackfree.train.contract import Fit, Task


@dataclass(frozen=True, eq=False)
class Trained:
    reduction: Reduction
    qubit_map: QubitMap
    qubits: int
    warm: Vector
    layout: Layout
    fit: Fit | None
    """None if no qubit remains, or if there are too many."""
    limit: str | None
    """Why there are too many qubits, if there are."""
    seconds: float


def narrow(
    problem: Problem, dual: Dual | None, settings: Settings, width: int | None
) -> tuple[Reduction, int, str | None]:
    """The reduction, the qubits that it leaves, and why they are too many, if they are."""
    budget = width if settings.qubits == "device" else settings.qubits
    reduction = Reduction.none(problem)
    if budget is not None and dual is not None:
        reduction = reduce(settings.dual.formulate(problem), dual, budget)
    qubits = problem.slack_qubits if settings.method == "slack" else int((reduction.fixing == FREE).sum())
    if width is not None and qubits > width:
        hint = "" if settings.is_baseline else "; --qubits device reduces the problem to fit"
        return reduction, qubits, f"The circuit needs {qubits:,} qubits and the backend has {width}{hint}."
    if budget is not None and qubits > budget:
        cause = "a baseline has no dual to reduce it by" if dual is None else "no guess fixes more"
        return reduction, qubits, f"The circuit needs {qubits:,} qubits, over the {budget} allowed, and {cause}."
    return reduction, qubits, None


def train(
    problem: Problem, dual: Dual | None, settings: Settings, chip: Chip | None = None, width: int | None = None
) -> Trained:
    """Train for a backend with this `chip`, which takes at most `width` qubits. A baseline has no dual."""
    started = time.perf_counter()
    reduction, qubits, limit = narrow(problem, dual, settings, width)
    fit, warm, layout = None, np.empty(0), lay_out(None, 0)
    if qubits and not limit:
        encoded = encode(problem, dual, reduction.fixing, settings)
        warm, layout = encoded.warm, lay_out(chip, qubits)
        try:
            fit = SOLVERS.load(settings.solver)(_task(problem, dual, encoded, layout, settings))
        except QubitLimit as error:
            limit = str(error)
        else:
            # Dropping the cached arrays and most of the curve keeps the value small enough to pass around.
            stride = len(fit.curve) // 60 + 1
            fit = replace(fit, energy=replace(fit.energy), curve=fit.curve[:-1:stride] + fit.curve[-1:])
    qubit_map = QubitMap(reduction.fixing, settings.method == "slack")
    return Trained(reduction, qubit_map, qubits, warm, layout, fit, limit, time.perf_counter() - started)


def _task(problem: Problem, dual: Dual | None, encoded: Encoded, layout: Layout, settings: Settings) -> Task:
    qubit_map = encoded.qubit_map

    def cuts(shot: Bits) -> Rows | None:
        rows = None if qubit_map.slack else problem.cuts(qubit_map.lift(problem, shot[None])[0])
        return None if rows is None else rows.restricted(qubit_map.fixing)

    def qubo() -> Energy:
        if encoded.energy.is_qubo:
            return encoded.energy
        return encode(problem, dual, qubit_map.fixing, settings.model_copy(update={"encoding": "quadratic"})).energy

    joins = None if qubit_map.slack else problem.connectivity(qubit_map.fixing)
    return Task(
        encoded.energy, encoded.warm, encoded.unit, layout.links, cuts, joins, qubo, recipe_for(problem), settings
    )
