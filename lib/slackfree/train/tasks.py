"""Making a solver's task, which shows it the qubits and hides the problem."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, Settings, Vector
from slackfree.devices import Layout
from slackfree.duals import Dual
from slackfree.encode import Benders, ContinuousCost, Encoded, Energy, Recipe, encode
from slackfree.problems import Problem, Rows
from slackfree.train.contract import Task


def task_for(
    problem: Problem, dual: Dual | None, encoded: Encoded, layout: Layout, settings: Settings, recipe: Recipe
) -> Task:
    qubit_map = encoded.qubit_map

    def cuts(shot: Bits) -> Rows | None:
        rows = None if qubit_map.slack else problem.cuts(qubit_map.lift(problem, shot[None])[0])
        return None if rows is None else rows.restricted(qubit_map.fixing)

    def qubo() -> Energy:
        if encoded.energy.is_qubo:
            return encoded.energy
        quadratic = settings.model_copy(update={"encoding": "quadratic"})
        return encode(problem, dual, qubit_map.fixing, quadratic, encoded.whole).energy

    def worth(shots: Bits) -> Vector:
        lifted = qubit_map.lift(problem, shots)
        return np.where(problem.feasible(lifted), problem.model.values(lifted), -np.inf)

    joins = None if qubit_map.slack else problem.connectivity(qubit_map.fixing)
    task = Task(encoded.energy, encoded.warm, encoded.unit, layout.links, cuts, joins, qubo, recipe, settings)
    task = replace(task, widest_tie=problem.precision.widest_tie)
    has_slack_bits = qubit_map.slack and encoded.energy.qubits > problem.variables and problem.slack_form() is None
    return replace(task, worth=worth if has_slack_bits else None, ranking=encoded.ranking, current=encoded.current)


def with_continuous_cost(task: Task, benders: Benders) -> Task:
    """Every energy of the task then counts it, so a solver need not know that the model is mixed."""
    settings = task.settings
    term = ContinuousCost(benders, settings.uses_feedback and not settings.is_baseline, settings.encoding == "hinge")
    return replace(
        task,
        energy=replace(task.energy, continuous=term),
        qubo=lambda: replace(task.qubo(), continuous=term),
        ranking=task.ranking and replace(task.ranking, continuous=term.stiffened()),
        worth=None,
        benders=_AlreadyCounted(benders),
    )


@dataclass(frozen=True)
class _AlreadyCounted:
    """`Task.benders`, for solvers that add these costs themselves. The energy has them, so nothing is left to add."""

    benders: Benders

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        return np.zeros(len(shots))

    def added_to(self, slices: object) -> object:
        return slices

    def separate(self, shots: Bits) -> Rows:
        return self.benders.cuts_at(shots)

    def __getattr__(self, name: str) -> object:
        return getattr(object.__getattribute__(self, "benders"), name)
