"""Braket's form of an analog program and of its result. It has SI units, and decimals as text."""

import json
import warnings
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from slackfree.basics import Bits, Mask, RunError, Vector
from slackfree.circuits import Analog
from slackfree.devices import ANALOG


def to_action(program: Analog) -> str:
    """The JSON of a task's action. Site `copy * qubits + qubit` holds that copy of that qubit."""
    pulse, sites = program.pulse, program.sites.reshape(-1, 2)

    def waveform(values: Vector, pattern: Any = "uniform", points: Any = slice(None)) -> Any:
        series = {"values": _decimals(values[points], 6), "times": _decimals(pulse.times[points], -6)}
        return {"time_series": series, "pattern": pattern}

    drive = {
        "amplitude": waveform(pulse.rabi),
        "phase": waveform(np.zeros(len(pulse.times)), points=[0, -1]),
        "detuning": waveform(pulse.detuning),
    }
    local = {"magnitude": waveform(pulse.local, _decimals(program.pattern, 0) * program.copies)}
    return json.dumps(
        {
            "braketSchemaHeader": {"name": ANALOG, "version": "1"},
            "setup": {"ahs_register": {"sites": [_decimals(site, -6) for site in sites], "filling": [1] * len(sites)}},
            "hamiltonian": {"drivingFields": [drive], "localDetuning": [local] if pulse.local.any() else []},
        }
    )


def _decimals(values: Vector, exponent: int) -> list[str]:
    """Twelve digits give back the exact point on the device's grid."""
    return [f"{Decimal(f'{value:.12g}').scaleb(exponent):f}" for value in values]


def read_atoms(result: Any, sites: int) -> tuple[Bits, Mask]:
    """For each shot that succeeded, the sites that were chosen and those that were loaded.

    An excited atom leaves its trap, so a chosen site is one that is full before the pulse and empty after it.
    """
    try:
        shots = [
            shot["shotResult"] for shot in result["measurements"] if shot["shotMetadata"]["shotStatus"] == "Success"
        ]
        images = np.array([[shot["preSequence"], shot["postSequence"]] for shot in shots], dtype=np.int64)
    except (KeyError, TypeError, ValueError) as error:
        raise RunError(f"The device's result does not hold the atoms' measurements ({error!r}).") from None
    if not shots:
        raise RunError("The device's result holds no shot that succeeded.")
    if images.shape[1:] != (2, sites) or not np.isin(images, (0, 1)).all():
        raise RunError(f"The device's result does not hold a bit for each of the {sites} sites.")
    loaded = images[:, 0] == 1
    return (loaded & (images[:, 1] == 0)).astype(np.uint8), loaded


def run_on_sdk(program: Analog, shots: int, random: np.random.Generator) -> Bits:
    """The SDK's simulator, at the program's blockade radius, on one core at a time."""
    from braket.analog_hamiltonian_simulator.rydberg.rydberg_simulator import RydbergAtomSimulator
    from braket.ir.ahs import Program

    rows = np.zeros((shots * program.copies, program.qubits), dtype=np.uint8)
    for core in program.parts:
        alone = replace(
            program, sites=program.sites[:1, core], cores=program.cores[core], pattern=program.pattern[core]
        )
        simulator = RydbergAtomSimulator()
        # It draws from NumPy's global generator, and takes no seed.
        before = np.random.get_state()  # noqa: NPY002
        np.random.seed(random.integers(2**32))  # noqa: NPY002
        try:
            with warnings.catch_warnings(action="ignore"):
                result = simulator.run(
                    Program.parse_raw(to_action(alone)),
                    shots=len(rows),
                    rydberg_interaction_coef=program.c6 * 1e-30,
                    blockade_radius=program.radius * 1e-6,
                )
        finally:
            np.random.set_state(before)  # noqa: NPY002
        # It lists equal shots together, which would tie one core's outcome to another's.
        rows[:, core] = random.permutation(read_atoms(result.dict(), len(core))[0])
    return rows
