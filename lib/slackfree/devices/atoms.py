"""A neutral-atom device's limits and error rates. Lengths are in µm, times in µs and frequencies in rad/µs."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from math import isfinite
from typing import Any

from slackfree.basics import InputError, digest

ANALOG = "braket.ir.ahs.program"
"""The action that such a device offers."""


@dataclass(frozen=True)
class Channel:
    """The limits of a waveform."""

    low: float
    high: float
    grid: float
    slew: float
    time_grid: float = 0.001
    time_step: float = 0.05
    """The least time between two points."""


@dataclass(frozen=True)
class LocalDetuning:
    channel: Channel
    sites: int
    spacing: float
    pattern: tuple[float, float]


@dataclass(frozen=True)
class AtomDevice:
    """The defaults are Aquila's published figures."""

    sites: int = 256
    area: tuple[float, float] = (75.0, 76.0)
    spacing: float = 4.0
    row_spacing: float = 4.0
    grid: float = 0.01
    c6: float = 5.42e6
    duration: tuple[float, float] = (0.0, 4.0)
    rabi: Channel = Channel(0.0, 15.8, 4e-4, 400.0)
    detuning: Channel = Channel(-125.0, 125.0, 2e-7, 6000.0)
    local: LocalDetuning | None = LocalDetuning(Channel(-125.0, 0.0, 2e-7, 2500.0), 256, 4.0, (0.0, 1.0))
    empty: float = 0.008
    """The chance that a site fails to load."""
    misread: tuple[float, float] = (0.05, 0.1)
    """The chances that a ground atom is read as excited, and an excited one as ground."""

    @property
    def fingerprint(self) -> str:
        return digest(astuple(self))

    @classmethod
    def from_capabilities(cls, capabilities: Any, name: str) -> AtomDevice:
        """From Braket's device capabilities, which are in SI units."""
        try:
            return _parse(capabilities["paradigm"])
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{name}: these are not the capabilities of a neutral-atom Braket device ({error!r})."
            ) from None


def _parse(paradigm: Any) -> AtomDevice:
    area, geometry = paradigm["lattice"]["area"], paradigm["lattice"]["geometry"]
    drive, local = paradigm["rydberg"]["rydbergGlobal"], paradigm["rydberg"].get("rydbergLocal")

    def channel(table: Any, name: str) -> Channel:
        return Channel(
            *_span(table, f"{name}Range", 1e-6),
            _positive(drive, f"{name}Resolution", 1e-6),
            _positive(table, f"{name}SlewRateMax", 1e-12),
            _positive(table, "timeResolution", 1e6),
            _positive(table, "timeDeltaMin", 1e6),
        )

    performance = paradigm.get("performance") or {}
    stated = (performance.get("lattice") or {}) | ((performance.get("rydberg") or {}).get("rydbergGlobal") or {})

    def chance(key: str, default: float) -> float:
        if not 0 <= (value := float(stated.get(key, default))) <= 1:
            raise ValueError(f"{key} of {value}")
        return value

    ground, excited = AtomDevice.misread
    return AtomDevice(
        sites=int(_positive(geometry, "numberSitesMax", 1)),
        area=(_positive(area, "width", 1e6), _positive(area, "height", 1e6)),
        spacing=_positive(geometry, "spacingRadialMin", 1e6),
        row_spacing=_scaled(geometry["spacingVerticalMin"], 1e6),
        grid=_positive(geometry, "positionResolution", 1e6),
        c6=_positive(paradigm["rydberg"], "c6Coefficient", 1e30),
        duration=(_scaled(drive["timeMin"], 1e6), _positive(drive, "timeMax", 1e6)),
        rabi=channel(drive, "rabiFrequency"),
        detuning=channel(drive, "detuning"),
        local=LocalDetuning(
            channel(local, "detuning"),
            int(local["numberLocalDetuningSitesMax"]),
            _scaled(local["spacingRadialMin"], 1e6),
            _span(local, "siteCoefficientRange", 1),
        )
        if local
        else None,
        empty=chance("fillingErrorTypical", AtomDevice.empty),
        misread=(chance("groundDetectionError", ground), chance("rydbergDetectionError", excited)),
    )


def _scaled(value: Any, factor: float) -> float:
    """Twelve digits keep a decimal figure decimal."""
    if not isfinite(scaled := float(value) * factor):
        raise ValueError(f"a figure of {value}")
    return float(f"{scaled:.12g}")


def _positive(table: Any, key: str, factor: float) -> float:
    if (value := _scaled(table[key], factor)) <= 0:
        raise ValueError(f"{key} of {table[key]}")
    return value


def _span(table: Any, key: str, factor: float) -> tuple[float, float]:
    low, high = table[key]
    return _scaled(low, factor), _scaled(high, factor)
