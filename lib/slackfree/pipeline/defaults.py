"""The settings that follow from the problem and the backend, where the user left them open."""

import warnings
from dataclasses import replace
from typing import Any

from slackfree.backends import Backend
from slackfree.basics import BACKENDS, Notice, Settings, split_backend
from slackfree.pipeline.run import Run
from slackfree.pipeline.start import with_start_as_bits
from slackfree.problems import BinaryProgram, Problem, QuadraticAssignment, Routing
from slackfree.solvers import Solver, solver_of


def completed(settings: Settings, problem: Problem, backend: Backend, alone: bool = False) -> Settings:
    """`alone` is for `solve`, which takes as many rounds as help where they are free."""
    if settings.is_baseline:
        return settings
    solver, named = solver_of(settings.solver), settings.model_fields_set
    solver.check_problem(problem, backend)

    values: dict[str, Any] = {"method": method_for(problem, settings)}
    values["qubits"] = _budget(settings, problem, backend, solver)
    if solver.depth and "depth" not in named:
        values["depth"] = solver.depth(problem, backend)
    if solver.machine == "annealer" and settings.encoding == "hinge":
        values["encoding"] = "quadratic"
        if "encoding" in named:
            _say(f"{settings.solver} takes a QUBO, so it gets the quadratic encoding in place of hinge.")
    is_search = values["qubits"] or solver.cores or settings.shapes_rounds
    wants_rounds = settings.time_limit or (alone and is_search)
    # A trained circuit is sure of one answer, so each runner-up may take a round. A bench's one core stays as it is.
    wants_rounds = wants_rounds or ((settings.solutions or 1) > 1 and (alone or not values["qubits"]))
    if wants_rounds and "rounds" not in named and not settings.trains_on_device and _is_free(settings, backend):
        values["rounds"] = "auto"
    # They stay unnamed, so that a stored run of the same command is recognised whatever it defaulted to.
    return settings.defaulting_to(**values)


def run_of(
    problem: Problem, settings: Settings, backend: Backend, suites: tuple[str, ...] = (), alone: bool = False
) -> Run:
    """With its settings completed, and its problem over the bits that suit them."""
    run = Run(problem, completed(settings, problem, backend, alone), backend, suites)
    if settings.is_baseline:
        return replace(run, problem=problem.in_bits())
    budget = run.width if run.settings.qubits == "device" else run.settings.qubits
    if run.may_search and isinstance(budget, int) and budget < problem.variables:
        problem = problem.with_windows()
    return replace(run, problem=problem, settings=with_start_as_bits(run.settings, problem))


def method_for(problem: Problem, settings: Settings) -> str:
    suits_lp = isinstance(problem, BinaryProgram | QuadraticAssignment | Routing)
    return "lp" if "method" not in settings.model_fields_set and suits_lp else settings.method


def _budget(settings: Settings, problem: Problem, backend: Backend, solver: Solver) -> int | str | None:
    qubits, width = settings.qubits, backend.width(settings)
    if qubits is None and _is_too_large(problem, backend, width, solver):
        qubits = solver.budget
        _say(f"{problem.name} has {problem.variables:,} variables, too many to run whole; it gets --qubits {qubits}.")

    asked = width if qubits == "device" else qubits
    most = min(filter(None, [width, solver.widest() if solver.widest else None]), default=None)
    if most and asked and min(asked, problem.variables) > most:
        qubits = most if most == width else min(most, solver.budget)
        _say(f"{settings.solver} on {settings.backend} holds {most} qubits at most, so the budget is {qubits}.")
    return qubits


def _is_too_large(problem: Problem, backend: Backend, width: int | None, solver: Solver) -> bool:
    if solver.whole:
        return problem.variables > solver.whole(backend)
    # On a device of fixed size, the run says that it does not fit, and the user chooses.
    return width is None and problem.variables > (Routing if problem.fleet else problem).widest


def _is_free(settings: Settings, backend: Backend) -> bool:
    """A sampler or a backend of the user's own may cost money that we cannot see."""
    kind, _ = split_backend(settings.backend)
    return not backend.paid and not backend.cost_is_unknown and kind in BACKENDS.built_in


def _say(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=1)
