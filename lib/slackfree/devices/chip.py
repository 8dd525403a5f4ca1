"""A device's qubits, couplers and error rates."""

from __future__ import annotations

import json
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import combinations
from math import inf
from pathlib import Path
from statistics import median
from typing import Any

from slackfree.basics import InputError, digest
from slackfree.formats import load

DEAD = 0.6
"""A fidelity this low marks a part that is out of service. Rigetti reports exactly 0.5 for those."""
TYPICAL_COUPLER_ERROR = 0.012
UNCALIBRATED_GATE = 0.05
"""The error that is assumed for one, so that a layout avoids it."""
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_BENCHMARKS = ("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", "RANDOMIZED_BENCHMARKING")


@dataclass(frozen=True)
class Errors:
    """A qubit's: one less the average fidelity. The defaults are typical of superconducting devices."""

    gate: float = 0.001
    readout: float = 0.04
    t1: float | None = None
    """In seconds, as is `t2`, where the device states them."""
    t2: float | None = None

    @property
    def decay(self) -> float:
        """Pauli errors a second, while it is idle."""
        t1 = self.t1 or inf
        return 1 / (4 * t1) + 1 / (2 * min(self.t2 or inf, 2 * t1))


@dataclass(frozen=True)
class Durations:
    """In seconds. The defaults are typical of Rigetti's and IQM's devices, whose descriptions state none."""

    pulse: float = 30e-9
    """A quarter turn of one qubit."""
    two_qubit: float = 60e-9
    one_at_a_time: bool = False
    """An ion trap runs its gates in turn."""


@dataclass(frozen=True, eq=False)
class Chip:
    qubits: dict[int, Errors]
    """Usable qubits, with their gate and readout errors."""
    couplers: dict[tuple[int, int], float]
    """Live couplers, lower qubit first, with their errors."""
    native_gates: tuple[str, ...] = ()
    one_way: frozenset[tuple[int, int]] = frozenset()
    """The control and target of each coupler that is driven in one direction only."""
    without_zz: frozenset[tuple[int, int]] = frozenset()
    """Live couplers, lower qubit first, on which its native ZZ is of no use."""
    durations: Durations | None = None
    """Without them, no qubit decays."""

    @cached_property
    def fingerprint(self) -> str:
        return digest(
            [(qubit, *astuple(errors)) for qubit, errors in self.qubits.items()],
            self.durations and astuple(self.durations),
            list(self.couplers.items()),
            self.native_gates,
            *sorted(self.without_zz),
        )

    @property
    def gates_per_cz(self) -> int:
        """A CZ takes two iSWAPs."""
        return 2 if "iswap" in self.native_gates and "cz" not in self.native_gates else 1

    @property
    def has_zz(self) -> bool:
        """Whether one native gate makes a ZZ of any angle, as an XX does between one-qubit gates."""
        return not {"zz", "xx", "rzz", "rxx"}.isdisjoint(self.native_gates)

    @cached_property
    def error_rate(self) -> float:
        """The median error of a two-qubit gate."""
        return median(self.couplers.values() or [TYPICAL_COUPLER_ERROR])

    @cached_property
    def decay(self) -> float:
        """That of the median qubit."""
        return median(errors.decay for errors in self.qubits.values())

    @property
    def is_complete(self) -> bool:
        """Whether every pair of qubits is coupled."""
        return 2 * len(self.couplers) == len(self.qubits) * (len(self.qubits) - 1)

    def oriented(self, qubits: list[int]) -> list[int]:
        """A symmetric gate's qubits, in an order that the chip takes."""
        return qubits[::-1] if tuple(qubits[::-1]) in self.one_way else qubits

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
    native = tuple(gate.lower() for gate in paradigm.get("nativeGateSet") or ())
    typical = Errors(
        _device_wide(capabilities, "singleQubitFidelity", "1Q", Errors.gate),
        _device_wide(capabilities, "readoutFidelity", "spam", Errors.readout),
        _stated_seconds(capabilities, "T1", "T1"),
        _stated_seconds(capabilities, "T2", "T2"),
    )
    each = calibration.get("oneQubitProperties") or {}
    found = {label: _qubit(each.get(str(label), {}), typical) for label in labels}
    qubits = {label: errors for label, errors in found.items() if errors}
    figures = {
        tuple(map(int, key.split("-"))): _of_gates(entry["twoQubitGateFidelity"], native)
        for key, entry in (calibration.get("twoQubitProperties") or {}).items()
    }
    usual = _device_wide(capabilities, "twoQubitGateFidelity", "2Q", TYPICAL_COUPLER_ERROR)
    measured = {_pair(*key): min(map(_error, entries), default=usual) for key, entries in figures.items()}
    # Where others are calibrated, a coupler without a figure is not to be trusted.
    errors = {pair: measured.get(pair, 1.0 if measured else usual) for pair in sorted(pairs)}
    couplers = {pair: error for pair, error in errors.items() if error < 1 - DEAD and set(pair) <= qubits.keys()}
    is_trap = bool(connectivity.get("fullyConnected"))
    one_way = _one_way({} if is_trap else graph, figures)
    return Chip(qubits, couplers, native, one_way, durations=_durations(capabilities, is_trap))


def _durations(capabilities: Any, is_trap: bool) -> Durations | None:
    """Traps differ too much for any figure to be typical."""
    pulse = _stated_seconds(capabilities, "singleQubitGateDuration", "1Q")
    two_qubit = _stated_seconds(capabilities, "twoQubitGateDuration", "2Q")
    if two_qubit is None:
        return None if is_trap else Durations()
    return Durations(pulse or Durations.pulse, two_qubit, one_at_a_time=is_trap)


def _stated_seconds(capabilities: Any, name: str, providers_name: str) -> float | None:
    """For the whole device: in version 3 of the standardized figures, or else in IonQ's own."""
    own = ((capabilities.get("provider") or {}).get("timing") or {}).get(providers_name)
    return _seconds((capabilities.get("standardized") or {}).get(name)) or _seconds({"value": own})


def _seconds(entry: Any) -> float | None:
    """A time of 0 stands for one that was not measured. One that cannot be read is no reason to refuse a device."""
    try:
        seconds = float(entry["value"]) * _SECONDS[(entry.get("unit") or "s").lower()]
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    return seconds if 0 < seconds < inf else None


def _device_wide(capabilities: Any, name: str, providers_name: str, typical: float) -> float:
    """Version 3 of the standardized figures has these, and IonQ states its own beside them."""
    if entries := [entry for entry in (capabilities.get("standardized") or {}).get(name) or () if entry["fidelity"]]:
        return min(map(_error, entries))
    own = ((capabilities.get("provider") or {}).get("fidelity") or {}).get(providers_name) or {}
    return _error({"fidelity": own["mean"]}) if own.get("mean") else typical


def _qubit(figures: Any, typical: Errors) -> Errors | None:
    """None if it is dead."""
    entries = figures.get("oneQubitFidelity") or []
    named = {(entry.get("fidelityType") or {}).get("name", _BENCHMARKS[1]): _error(entry) for entry in entries}
    stated = [named[name] for name in _BENCHMARKS if name in named] or [typical.gate]
    # A fidelity of exactly 0 stands for a benchmark that was not run.
    gates = [error for error in stated if error < 1] or [0.5]
    readout = named.get("READOUT", typical.readout)
    if readout >= 1 - DEAD or max(gates) > 0.5:
        return None
    # Exactly 0.5 stands for a gate that was not calibrated, which does not make a readable qubit useless.
    gate = gates[0] if gates[0] < 1 - DEAD else UNCALIBRATED_GATE
    return Errors(gate, readout, _seconds(figures.get("T1")) or typical.t1, _seconds(figures.get("T2")) or typical.t2)


def _of_gates(entries: Any, native: tuple[str, ...]) -> Any:
    """IQM also lists a figure for a whole Clifford."""
    return [entry for entry in entries if entry.get("gateName", "").lower() in native] or entries


def _one_way(graph: Any, figures: dict[Any, Any]) -> frozenset[tuple[int, int]]:
    """A calibration's own direction comes first, then the graph's. In a directed graph, the SDK's emulator drives
    even a coupler that is listed both ways only in the order of its calibration's key."""
    edges = {(int(u), int(v)) for u, others in graph.items() for v in others}
    stated: dict[tuple[int, int], set[Any]] = {}
    for entry in (entry for entries in figures.values() for entry in entries):
        if way := entry.get("direction"):
            stated.setdefault(_pair(*way.values()), set()).add((int(way["control"]), int(way["target"])))
    ways = {_pair(u, v): {(u, v)} for u, v in edges if (v, u) not in edges}
    keyed = {_pair(*key): {key} for key in figures if key[::-1] not in figures} if ways else {}
    return frozenset(way for found in (keyed | ways | stated).values() if len(found) == 1 for way in found)


def _pair(u: str | int, v: str | int) -> tuple[int, int]:
    return min(int(u), int(v)), max(int(u), int(v))


def _error(entry: Any) -> float:
    if not 0 <= entry["fidelity"] <= 1:
        raise ValueError(f"a fidelity of {entry['fidelity']}")
    return 1 - float(entry["fidelity"])


def read_description(path: Path) -> dict[str, Any]:
    """The reply of `aws braket get-device`, with its capabilities parsed. The file may also hold those alone."""
    source = load(path)
    try:
        content = json.loads("\n".join(source.lines))
        if isinstance(content, dict) and isinstance(content.get("deviceCapabilities"), str):
            return {"deviceName": path.name, **content, "deviceCapabilities": json.loads(content["deviceCapabilities"])}
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    return {"deviceName": path.name, "deviceCapabilities": content}


def read_chip(path: Path) -> Chip:
    return Chip.from_capabilities(read_description(path)["deviceCapabilities"], path.name)
