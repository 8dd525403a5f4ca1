"""A device's qubits, couplers and error rates."""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from slackfree.basics import InputError, digest
from slackfree.formats import load

DEAD = 0.6
"""A fidelity this low marks a part that is out of service. Rigetti reports exactly 0.5 for those."""
TYPICAL_COUPLER_ERROR = 0.012


@dataclass(frozen=True)
class Errors:
    """A qubit's: one less the average fidelity. The defaults are typical of superconducting devices."""

    gate: float = 0.001
    readout: float = 0.04


@dataclass(frozen=True, eq=False)
class Chip:
    qubits: dict[int, Errors]
    """Usable qubits, with their gate and readout errors."""
    couplers: dict[tuple[int, int], float]
    """Live couplers, lower qubit first, with their errors."""
    native_gates: tuple[str, ...] = ()

    @property
    def fingerprint(self) -> str:
        return digest(
            [(q, e.gate, e.readout) for q, e in self.qubits.items()],
            list(self.couplers.items()),
            self.native_gates,
        )

    @property
    def gates_per_cz(self) -> int:
        """A CZ takes two iSWAPs."""
        return 2 if "iswap" in self.native_gates and "cz" not in self.native_gates else 1

    def islands(self) -> list[list[int]]:
        """The sets of qubits that live couplers join."""
        island = {qubit: {qubit} for qubit in self.qubits}
        for u, v in self.couplers:
            if island[u] is not island[v]:
                joined = island[u] | island[v]
                island.update(dict.fromkeys(joined, joined))
        return [sorted(members) for qubit, members in island.items() if qubit == min(members)]

    @classmethod
    def from_capabilities(cls, capabilities: Any, name: str) -> Chip:
        """From Braket's device capabilities. What they do not calibrate gets the typical figure."""
        try:
            chip = _parse(capabilities)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{name}: these are not the capabilities of a gate-model Braket device ({error!r})."
            ) from None
        if not chip.qubits:
            raise InputError(f"{name}: the device has no usable qubit.")
        return chip


def _parse(capabilities: Any) -> Chip:
    paradigm, calibration = capabilities["paradigm"], capabilities.get("standardized") or {}
    connectivity = paradigm.get("connectivity") or {"fullyConnected": True}
    graph = connectivity.get("connectivityGraph") or {}
    pairs = {_pair(u, v) for u, others in graph.items() for v in others}
    labels = sorted({int(u) for u in graph} | {qubit for pair in pairs for qubit in pair})
    if not 0 < paradigm["qubitCount"] <= 2000:
        raise ValueError("qubitCount")
    if connectivity.get("fullyConnected"):
        labels = labels or list(range(paradigm["qubitCount"]))
        pairs = set(combinations(labels, 2))
    qubits = {}
    for label in labels:
        entries = (calibration.get("oneQubitProperties") or {}).get(str(label), {}).get("oneQubitFidelity", [])
        named = {entry["fidelityType"]["name"]: _error(entry) for entry in entries}
        gate = named.get("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", named.get("RANDOMIZED_BENCHMARKING", Errors.gate))
        if named.get("READOUT", 0) < 1 - DEAD:
            # An uncalibrated gate figure does not make a qubit useless, if it can still be read.
            qubits[label] = Errors(gate=gate if gate < 1 - DEAD else 0.05, readout=named.get("READOUT", Errors.readout))
    measured = {
        _pair(*key.split("-")): min(map(_error, entry["twoQubitGateFidelity"]), default=TYPICAL_COUPLER_ERROR)
        for key, entry in (calibration.get("twoQubitProperties") or {}).items()
    }
    # Where others are calibrated, a coupler without a figure is not to be trusted.
    errors = {pair: measured.get(pair, 1.0 if measured else TYPICAL_COUPLER_ERROR) for pair in sorted(pairs)}
    couplers = {pair: error for pair, error in errors.items() if error < 1 - DEAD and set(pair) <= qubits.keys()}
    return Chip(qubits, couplers, tuple(gate.lower() for gate in paradigm.get("nativeGateSet") or ()))


def _pair(u: str, v: str) -> tuple[int, int]:
    return min(int(u), int(v)), max(int(u), int(v))


def _error(entry: Any) -> float:
    if not 0 <= entry["fidelity"] <= 1:
        raise ValueError(f"a fidelity of {entry['fidelity']}")
    return 1 - float(entry["fidelity"])


def read_chip(path: Path) -> Chip:
    """A device's capabilities as JSON, alone or inside the reply of `aws braket get-device`."""
    source = load(path)
    try:
        content = json.loads("\n".join(source.lines))
        if isinstance(content, dict) and isinstance(content.get("deviceCapabilities"), str):
            content = json.loads(content["deviceCapabilities"])
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    return Chip.from_capabilities(content, path.name)
