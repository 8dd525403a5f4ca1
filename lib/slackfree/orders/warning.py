"""The warning before a circuit is sold whose shots would be noise."""

from dataclasses import replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import SOLVERS, QubitLimit, RunError
from slackfree.devices import Noise, route
from slackfree.duals import Dual
from slackfree.pipeline import Run, plan_round, rounds_of
from slackfree.train import Trained

MOST_ERRORS = 4.0
"""With more in a shot of a core, under 2% of its shots have none…"""
ERRORS_A_QUBIT = 0.2
"""…but on a wide and shallow circuit an error spoils only its neighbours, so that may have this many for each qubit."""


def errors_by_core(trained: Trained, backend: Backend) -> list[tuple[float, int]]:
    """What a shot may expect, of gates and of decay, with the two-qubit gates. Nothing where that is not known."""
    if backend.chip is None or backend.platform == "simulator" or not all(core.fit for core in trained.cores):
        return []
    try:
        routed = [route(*core.sent, backend.chip) for core in trained.cores]
    except (QubitLimit, RunError):
        return []
    return [(float(Noise(each).errors_by_wire().sum()), int(each.natives.sum())) for each in routed]


def noise_warning(run: Run, trained: Trained) -> str | None:
    """It judges by the median core, since a poor patch costs nothing."""
    if not (cores := errors_by_core(trained, run.backend)):
        return None
    errors, gates = np.median(cores, axis=0)
    if errors <= max(MOST_ERRORS, ERRORS_A_QUBIT * trained.qubits):
        return None
    way_out = "--solver ramp" if run.solver.trains else "fewer --qubits"
    return (
        f"{run.problem.name}: with {gates:,.0f} two-qubit gates a shot may expect {errors:,.0f} errors on this device, "
        f"so the shots will be mostly noise; try {way_out}."
    )


def untrained_circuit(run: Run, dual: Dual | None) -> Trained | None:
    """One with the gates of the run's first, at next to no cost. A user's own solver cannot be asked for that."""
    if run.settings.solver not in SOLVERS.built_in or not run.has_gates or run.backend.chip is None:
        return None
    quick = run.settings.model_copy(update={"steps": 0, "restarts": 1, "pretrain": "none"})
    return plan_round(rounds_of(replace(run, settings=quick, circuits=1), dual)).trained
