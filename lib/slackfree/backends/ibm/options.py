"""The options of IBM's sampler: dynamical decoupling unless it is turned off, and whatever else the user gives."""

import json
from typing import Any

from pydantic import ValidationError
from qiskit_ibm_runtime.options_models import SamplerOptions

from slackfree.basics import InputError

DECOUPLING = {"enable": True, "skip_reset_qubits": True}
"""Pulses on a qubit that has had no gate could only spoil it."""
NOT_THE_USERS = {
    "default_shots": "--shots sets them",
    "max_execution_time": "the ledger sets it from --max-seconds or --max-cost",
    "environment": "the ledger finds a job by its tags, and must be able to read its result again",
    "simulator": "--seed seeds an emulation",
}


def sampler_options(text: str | None, decoupled: bool) -> Any:
    """From the setting `sampler_options`."""
    given = json.loads(text or "{}")
    if names := sorted(given.keys() & NOT_THE_USERS.keys()):
        raise InputError(f"--sampler-options cannot set {names[0]}, since {NOT_THE_USERS[names[0]]}.")
    if decoupled and isinstance(own := given.get("dynamical_decoupling", {}), dict):
        given["dynamical_decoupling"] = DECOUPLING | own
    try:
        options = SamplerOptions(**given)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"IBM's sampler does not take {place} in --sampler-options: {first['msg']}.") from None
    if options.execution.meas_type != "classified":
        raise InputError("--sampler-options cannot set execution.meas_type, since the shots must be bits.")
    return options
