"""Reduce, encode and train: all that lies between the dual and the final shots."""

import time
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from slackfree.basics import FREE, Bits, Indices, QubitLimit, Settings, Vector
from slackfree.circuits import Circuit, SideBySide, traits_of
from slackfree.devices import Chip, Layout, best_layout, lay_out
from slackfree.devices.layout import joined
from slackfree.duals import Dual
from slackfree.encode import Benders, Encoded, Energy, QubitMap, Recipe, encode, recipe_for
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction, reduce
from slackfree.train.contract import Builder, Fit, Task
from slackfree.train.controls import rows_held_by
from slackfree.train.tasks import task_for, with_continuous_cost

CURVE_POINTS = 60
"""About this many points of the loss are stored, which is enough for a figure."""


@dataclass(frozen=True, eq=False)
class Trained:
    """A circuit that is ready for its shots, with the way from its qubits back to the variables."""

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
    """Where these qubits are several cores, the columns of the shots that belong to each. `qubits` is the widest."""
    note: str | None = None
    beside: tuple["Trained", ...] = ()
    """Further cores of the same circuit, each on a patch of its own. They may have variables in common."""

    @property
    def cores(self) -> tuple["Trained", ...]:
        """Itself and those beside it, in the order of the shots' columns."""
        return (replace(self, beside=()), *self.beside) if self.beside else (self,)

    @property
    def width(self) -> int:
        """The qubits of its first core's circuit. A user's own may have spare ones."""
        return self.fit.circuit.qubits if self.fit and not self.parts else self.qubits

    @property
    def sent(self) -> tuple[Circuit, Layout]:
        """What a backend runs."""
        circuits = tuple(core.fit.circuit for core in self.cores if core.fit)
        if not self.beside:
            return circuits[0], self.layout
        return SideBySide(circuits), joined([core.layout for core in self.cores])

    def split(self, shots: Bits) -> list[Bits]:
        """The columns of each of its `cores`, without those of any spare qubits."""
        ends = np.cumsum([core.width for core in self.cores[:-1]], dtype=np.int64)
        pieces = zip(self.cores, np.split(shots, ends, axis=1), strict=True)
        return [its if core.parts else its[:, : core.qubits] for core, its in pieces]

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
    qubits = problem.baseline_qubits if settings.method == "slack" else int((reduction.fixing == FREE).sum())
    if width is not None and qubits > width:
        hint = "" if settings.is_baseline else "; --qubits device reduces the problem to fit"
        return reduction, qubits, f"The circuit needs {qubits:,} qubits and the backend has {width}{hint}."
    if budget is not None and qubits > budget:
        cause = "a baseline has no dual to reduce it by" if dual is None else "no guess fixes more"
        return reduction, qubits, f"The circuit needs {qubits:,} qubits, over the {budget} allowed, and {cause}."
    return reduction, qubits, None


def train_whole(
    solver: Builder, problem: Problem, dual: Dual | None, settings: Settings, chip: Chip | None, width: int | None
) -> Trained:
    """Train for a backend with this `chip`, which takes at most `width` qubits. A baseline has no dual."""
    started = time.perf_counter()
    reduction, qubits, limit = narrow(problem, dual, settings, width)
    if limit or not qubits:
        qubit_map = QubitMap(reduction.fixing, settings.method == "slack")
        trained = replace(Trained.without_circuit(reduction, qubit_map, qubits, np.empty(0)), limit=limit)
    else:
        encoded = encode(problem, dual, reduction.fixing, settings)
        trained = build_circuit(solver, problem, dual, reduction, encoded, settings, chip, recipe_for(problem))
    return replace(trained, seconds=time.perf_counter() - started)


def build_circuit(
    solver: Builder,
    problem: Problem,
    dual: Dual | None,
    reduction: Reduction,
    encoded: Encoded,
    settings: Settings,
    chip: Chip | None,
    recipe: Recipe,
) -> Trained:
    """Lay out and train the qubits that a reduction, or a round's core, leaves."""
    started, qubits = time.perf_counter(), encoded.energy.qubits
    layout = lay_out(chip, qubits)
    trained = replace(Trained.without_circuit(reduction, encoded.qubit_map, qubits, encoded.warm), layout=layout)
    try:
        fit = _fit(solver, problem, task_for(problem, dual, encoded, layout, settings, recipe), encoded.qubit_map)
        trained = _with_circuit(trained, fit, encoded.energy, chip)
    except QubitLimit as error:
        trained = replace(trained, limit=str(error))
    return replace(trained, seconds=time.perf_counter() - started)


def _fit(solver: Builder, problem: Problem, task: Task, qubit_map: QubitMap) -> Fit:
    benders = None
    if problem.completion:
        benders = Benders(problem.completion, problem.model.restricted(qubit_map.fixing), qubit_map.fixing)
        task = with_continuous_cost(task, benders)
    fit = solver(task)
    if fit.seen is None:
        # A classical solver has seen its own answer, whether or not it says so.
        fit = replace(fit, seen=traits_of(fit.circuit).point)
    if benders and not (fit.annealing and fit.annealing.evaluations == fit.evaluations and benders.best is None):
        # Unless annealing on exact costs did all the work, the solver's own best was judged by cuts alone.
        if fit.seen is not None:
            benders.explore(fit.seen[None, : len(benders.model.profits)], None)
        fit = replace(fit, seen=benders.best)
    # Without the cuts, the user's code, the cached arrays and most of the curve, the value can be passed around.
    energy = replace(fit.energy, continuous=None, penalty=None)
    stride = len(fit.curve) // CURVE_POINTS + 1
    return replace(fit, energy=energy, curve=fit.curve[:-1:stride] + fit.curve[-1:])


def _with_circuit(trained: Trained, fit: Fit, energy: Energy, chip: Chip | None) -> Trained:
    traits, layout, held = traits_of(fit.circuit), trained.layout, None
    width = fit.circuit.qubits
    if chip and width > len(chip.qubits):
        raise QubitLimit(
            f"The circuit needs {width:,} qubits with its spare ones, and the chip has {len(chip.qubits)}."
        )
    if chip and traits.needs_routing:
        layout = best_layout(fit.circuit, chip)
    elif width > trained.qubits:
        layout = lay_out(chip, width)
    if traits.groups is not None:
        held = rows_held_by(traits.groups, energy)
        if layout.patches is None:
            layout = layout.in_order(traits.groups.order)
    warm = trained.warm if traits.warm is None else traits.warm
    return replace(trained, fit=fit, layout=layout, warm=warm, held=held, note=fit.note)
