"""Shots in the forms that other tools return."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from slackfree.basics import Bits, InputError

MAX_SHOTS = 1_000_000


def as_shots(samples: Any, qubits: int, order: str | None) -> Bits:
    if hasattr(samples, "to_bool_array"):
        samples = samples.to_bool_array(order="little")
    elif isinstance(samples, Mapping):
        if not all(isinstance(count, int | np.integer) and count >= 0 for count in samples.values()):
            raise InputError("Counts must be whole numbers of shots.")
        if sum(samples.values()) > MAX_SHOTS:
            raise InputError(f"At most {MAX_SHOTS:,} shots can be scored.")
        samples = [outcome for outcome, count in samples.items() for _ in range(count)]
    if isinstance(samples, list | tuple) and samples and all(isinstance(shot, str) for shot in samples):
        if order not in ("qiskit", "qubit0-first"):
            raise InputError("Bit strings need an order: 'qiskit' (qubit 0 on the right) or 'qubit0-first'.")
        step = -1 if order == "qiskit" else 1
        samples = [[ord(bit) - ord("0") for bit in shot.replace(" ", "")[::step]] for shot in samples]
    try:
        shots = np.asarray(samples, dtype=np.float64)
    except (TypeError, ValueError):
        shots = np.empty(0)
    if shots.ndim != 2 or not len(shots) or shots.shape[1] != qubits or not np.isin(shots, (0, 1)).all():
        raise InputError(f"Each shot must be {qubits} zeros and ones, and there must be at least one shot.")
    return shots.astype(np.uint8)
