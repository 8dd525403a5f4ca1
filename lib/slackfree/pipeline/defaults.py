"""The settings that follow from the problem and the backend, where the user left them open."""

import warnings
from typing import Any

from slackfree.backends import Backend
from slackfree.basics import BACKENDS, Notice, Settings, split_backend
from slackfree.problems import BinaryProgram, Problem
from slackfree.rounds import planner_of

OWN_BUDGET = 100
STATE_VECTOR_BUDGET = 20


def completed(settings: Settings, problem: Problem, backend: Backend, alone: bool = False) -> Settings:
    """`alone` is for `solve`, which takes as many rounds as help where they are free."""
    named, changes = settings.model_fields_set, dict[str, Any]()
    if settings.is_baseline:
        return settings
    if planner := planner_of(settings.solver):
        planner.check(problem, backend)
    if (method := method_for(problem, settings)) != settings.method:
        changes["method"] = method
    if "depth" not in named and settings.solver == "ramp":
        changes["depth"] = 6 if backend.platform == "simulator" else 2
    width, qubits, solver = backend.width(settings), settings.qubits, settings.solver
    if qubits is None and planner and (own := planner.budget(problem, backend)):
        qubits = changes["qubits"] = own
        _say(f"{problem.name} has {problem.variables:,} variables, too many to run whole; it gets --qubits {qubits}.")
    if qubits is None and width is None and problem.variables > problem.widest and not planner:
        qubits = changes["qubits"] = OWN_BUDGET if solver in ("vqe", "anneal") else STATE_VECTOR_BUDGET
        _say(f"{problem.name} has {problem.variables:,} variables, too many to train whole; it gets --qubits {qubits}.")
    most = min(filter(None, [width, _most_qubits(solver)]), default=None)
    asked = width if qubits == "device" else qubits
    if most and asked and min(asked, problem.variables) > most:
        changes["qubits"] = most if most == width else min(most, STATE_VECTOR_BUDGET)
        _say(f"{solver} on {settings.backend} holds {most} qubits at most, so the budget is {changes['qubits']}.")
    # A sampler or a backend of the user's own may cost money that we cannot see.
    free = not backend.paid and split_backend(settings.backend)[0] in BACKENDS.built_in
    if alone and "rounds" not in named and free and (qubits or planner):
        changes["rounds"] = "auto"
    # They stay unnamed, so that a stored run of the same command is recognised whatever it defaulted to.
    return Settings.model_construct(named, **dict(settings) | changes) if changes else settings


def method_for(problem: Problem, settings: Settings) -> str:
    return "lp" if "method" not in settings.model_fields_set and isinstance(problem, BinaryProgram) else settings.method


def _most_qubits(solver: str) -> int | None:
    if solver == "qaoa":
        from slackfree.solvers.qaoa import most_qubits

        return most_qubits()
    from slackfree.solvers.exact import MAX_QUBITS

    return MAX_QUBITS if solver == "exact" else None


def _say(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=1)
