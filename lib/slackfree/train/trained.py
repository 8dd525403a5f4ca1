"""Reduce, encode and train: all that lies between the dual and the final shots."""

import time
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from slackfree.basics import FREE, Bits, Indices, QubitLimit, Settings, Vector, solver_of
from slackfree.circuits import Qaoa, Ramp, gates_of
from slackfree.devices import Chip, Layout, lay_out, on_patches
from slackfree.duals import Dual
from slackfree.encode import Encoded, Energy, QubitMap, Recipe, encode, recipe_for
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction, reduce
from slackfree.train.benders.costs import benders_for
from slackfree.train.contract import Fit, Task
from slackfree.train.controls import rows_held_by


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
    held: Rows | None = None
    """Rows over the qubits that the circuit cannot break."""
    parts: tuple[Indices, ...] = ()
    """Where it holds several cores, the columns of the shots that belong to each. `qubits` is then the widest."""
    note: str | None = None

    @classmethod
    def without_circuit(
        cls, reduction: Reduction, qubit_map: QubitMap, qubits: int, warm: Vector, held: Rows | None = None
    ) -> Self:
        """All that a control needs, or shots that were measured elsewhere."""
        return cls(reduction, qubit_map, qubits, warm, lay_out(None, 0), None, None, 0.0, held)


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
    if limit or not qubits:
        qubit_map = QubitMap(reduction.fixing, settings.method == "slack")
        trained = replace(Trained.without_circuit(reduction, qubit_map, qubits, np.empty(0)), limit=limit)
    else:
        encoded = encode(problem, dual, reduction.fixing, settings)
        trained = train_encoded(problem, dual, reduction, encoded, settings, chip, recipe_for(problem))
    return replace(trained, seconds=time.perf_counter() - started)


def train_encoded(
    problem: Problem,
    dual: Dual | None,
    reduction: Reduction,
    encoded: Encoded,
    settings: Settings,
    chip: Chip | None,
    recipe: Recipe,
) -> Trained:
    """Lay out and train the qubits that a reduction, or a round's core, leaves."""
    started, qubits, fit, limit = time.perf_counter(), encoded.energy.qubits, None, None
    layout = lay_out(chip, qubits)
    try:
        fit = solver_of(settings.solver).build(task := _task(problem, dual, encoded, layout, settings, recipe))
        if chip and isinstance(fit.circuit, Qaoa | Ramp):
            layout = on_patches(chip, gates_of(fit.circuit), [np.arange(qubits)])
    except QubitLimit as error:
        fit, limit = None, str(error)
    else:
        fit = replace(fit, seen=task.benders.best_with(fit.seen)) if task.benders else fit
        # Dropping the cached arrays and most of the curve keeps the value small enough to pass around.
        stride = len(fit.curve) // 60 + 1
        fit = replace(fit, energy=replace(fit.energy), curve=fit.curve[:-1:stride] + fit.curve[-1:])
    held = None
    if (groups := getattr(fit and fit.circuit, "groups", None)) is not None:
        held = rows_held_by(groups, encoded.energy)
        layout = layout.in_order(groups.order) if layout.patches is None else layout
    warm = np.sin(fit.circuit.tilts / 2) ** 2 if fit and isinstance(fit.circuit, Ramp) else encoded.warm
    seconds = time.perf_counter() - started
    return Trained(reduction, encoded.qubit_map, qubits, warm, layout, fit, limit, seconds, held)


def _task(
    problem: Problem, dual: Dual | None, encoded: Encoded, layout: Layout, settings: Settings, recipe: Recipe
) -> Task:
    qubit_map = encoded.qubit_map

    def cuts(shot: Bits) -> Rows | None:
        rows = None if qubit_map.slack else problem.cuts(qubit_map.lift(problem, shot[None])[0])
        return None if rows is None else rows.restricted(qubit_map.fixing)

    def qubo() -> Energy:
        if encoded.energy.is_qubo:
            return encoded.energy
        return encode(problem, dual, qubit_map.fixing, settings.model_copy(update={"encoding": "quadratic"})).energy

    def worth(shots: Bits) -> Vector:
        lifted = qubit_map.lift(problem, shots)
        return np.where(problem.feasible(lifted), problem.model.values(lifted), -np.inf)

    joins = None if qubit_map.slack else problem.connectivity(qubit_map.fixing)
    task = Task(encoded.energy, encoded.warm, encoded.unit, layout.links, cuts, joins, qubo, recipe, settings)
    if problem.completion:
        return replace(task, benders=benders_for(problem, qubit_map.fixing, settings), ranking=encoded.ranking)
    padded = qubit_map.slack and encoded.energy.qubits > problem.variables and problem.slack_form() is None
    return replace(task, worth=worth if padded else None, ranking=encoded.ranking)
