"""Devices by their typical figures, for those who have no account.

`typical.csv` has the medians of one day's calibration. Every qubit and coupler gets them, on a lattice of its kind.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import combinations
from math import ceil, sqrt

import numpy as np

from slackfree.backends.braket.price import Price
from slackfree.backends.ibm.billing import TimePrice
from slackfree.backends.paid.listed import ListedDevice, ListPrice
from slackfree.devices import Chip, Durations, Errors

SET_SHOTS = 200_000
"""The most in one of Braket's program sets."""
ROW, BRIDGES = 16, 4
"""A heavy-hex chip has rows of so many qubits, and so many more between each two rows."""


@dataclass(frozen=True, eq=False)
class Typical:
    device: ListedDevice
    date: str
    backend: str
    """The setting that names the device itself."""


@cache
def typical_devices() -> dict[str, Typical]:
    """By the name that follows `noisy:`."""
    rows = csv.DictReader(files("slackfree.backends").joinpath("typical.csv").read_text(encoding="utf-8").splitlines())
    return {row["name"]: Typical(_device(row), row["date"], row["backend"]) for row in rows}


def _device(row: dict[str, str]) -> ListedDevice:
    price: ListPrice = TimePrice()
    if row["usd_a_shot"]:
        price = Price(float(row["usd_a_shot"]), "shot", False, int(row["circuits_a_task"]), SET_SHOTS)
    shots = {name: int(row[name]) for name in ("least_shots", "most_shots")}
    return ListedDevice(row["title"], price, _chip(row), None, row["backend"].removeprefix("braket:"), **shots)


def _chip(row: dict[str, str]) -> Chip:
    count, errors = (
        int(row["qubits"]),
        Errors(*(float(row[key]) for key in ("gate_error", "readout_error", "t1", "t2"))),
    )
    pairs = sorted({"heavy-hex": _heavy_hex, "grid": _grid, "trap": _trap}[row["lattice"]](count))
    is_live = np.random.default_rng(0).permutation(len(pairs)) >= float(row["dead_couplers"]) * len(pairs)
    couplers = {pair: float(row["coupler_error"]) for pair, live in zip(pairs, is_live, strict=True) if live}
    durations = Durations(float(row["pulse"]), float(row["two_qubit"]), one_at_a_time=row["lattice"] == "trap")
    return Chip(dict.fromkeys(range(count), errors), couplers, tuple(row["native_gates"].split()), durations=durations)


def _trap(count: int) -> list[tuple[int, int]]:
    return list(combinations(range(count), 2))


def _grid(count: int) -> list[tuple[int, int]]:
    side = ceil(sqrt(count))
    return [(u, u + 1) for u in range(count - 1) if (u + 1) % side] + [(u, u + side) for u in range(count - side)]


def _heavy_hex(count: int) -> list[tuple[int, int]]:
    """Each row is followed by its bridges to the next, which meet every fourth qubit."""
    pairs = []
    for number, start in enumerate(range(0, count, ROW + BRIDGES)):
        pairs += [(qubit, qubit + 1) for qubit in range(start, start + ROW - 1)]
        for bridge, column in enumerate(range(1 if number % 2 else 3, ROW, 4), start + ROW):
            if bridge < count:
                pairs += [(start + column, bridge), (bridge, start + ROW + BRIDGES + column)]
    return pairs
