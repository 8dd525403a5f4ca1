"""The constants of the ramp, of its warm start alone, and of its twin. `benchmarks/fit_ramp.py` writes their table."""

import csv
from dataclasses import astuple, dataclass, fields
from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np

Sampler = Literal["coins", "circuit", "sparse circuit", "twin"]


@dataclass(frozen=True)
class Constants:
    # The warm start
    sharpness: float
    """Log-odds for each unit of reduced cost."""
    stay: float
    """Log-odds in favour of the current point."""
    crowd: float
    """A qubit and those that exclude it start with at most about this many ones among them."""
    balance: float
    """The share that is applied of the prices which bring the rows' mean loads to their aims."""
    room: float
    """An inequality's aim lies this far inside its limit, in root-mean-square coefficients."""

    # The energy, beside an objective of weight 1
    price: float
    """The weight of the inequalities' multipliers."""
    whitened: float
    """That of the whitened square of the residuals…"""
    margin: float
    """…which is least this far inside an inequality's limit."""
    hinge: float
    """That of the parabolas which stand for the rows' hinges, and so follow the rounds' weights."""
    conflict: float
    """That of the products of literals which exclude each other."""

    # The schedule, for an energy that a typical flip changes by 1
    gamma: float
    """The phase angle at the end of the ramp. For the twin, the inverse temperature of its last sweep."""
    beta: float
    """The mixer's angle at its start."""


@cache
def table() -> dict[tuple[str, str], dict[int, Constants]]:
    """By kind of model and sampler, and then by layers."""
    text = files("slackfree.train.schedules").joinpath("constants.csv").read_text(encoding="utf-8")
    found: dict[tuple[str, str], dict[int, Constants]] = {}
    for row in csv.DictReader(text.splitlines()):
        constants = Constants(*(float(row[field.name]) for field in fields(Constants)))
        found.setdefault((row["kind"], row["sampler"]), {})[int(row["layers"])] = constants
    return found


def constants_for(kind: str, sampler: Sampler, layers: int) -> Constants:
    """Between the layers that were fitted they are interpolated, and beyond them the nearest serve."""
    fitted = table()[kind, sampler if layers else "coins"]
    if layers in fitted:
        return fitted[layers]
    known = sorted(fitted)
    columns = np.array([astuple(fitted[each]) for each in known]).T
    return Constants(*(float(np.interp(np.log1p(layers), np.log1p(known), column)) for column in columns))
