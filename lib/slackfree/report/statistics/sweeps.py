"""Finding the numbers that a grid has varied, and the gaps along each."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from typing import Any

import numpy as np

from slackfree.basics import Settings
from slackfree.report.statistics.frame import CONTROLS, INFEASIBLE_GAP, for_means, setting_title
from slackfree.report.statistics.intervals import Lead
from slackfree.report.table import Frame, file_name
from slackfree.solvers import stored_solver

NOISE = "noise"
"""The factor in `noisy@FACTOR`."""
_NOISY = re.compile(r"(noisy(?::.*?)?)(?:@([0-9]*\.?[0-9]+(?:e-?[0-9]+)?))?")
_DEFAULTS = {name: field.default for name, field in Settings.model_fields.items()} | {NOISE: 1.0, "older": ""}

Choice = tuple[tuple[str, Any], ...]
"""Settings, with their values."""


@dataclass(frozen=True)
class Point:
    """The runs of one value. Gaps are means, in which a run with no feasible shot counts as 100."""

    value: float
    runs: int
    gap: Lead
    controls: dict[str, float]
    """By the column of each."""
    feasible_share: float
    unproved: bool
    mixed: bool


@dataclass(frozen=True)
class Series:
    """Runs that differ in the one number. Every value has the same instances."""

    name: str
    labels: list[str]
    points: list[Point]

    @property
    def gap(self) -> float:
        return float(np.mean([point.gap.mean for point in self.points]))


@dataclass(frozen=True)
class Sweep:
    problem: str
    platform: str
    setting: str
    shared: str
    """The other settings that all its series have, where they are not the default."""
    series: list[Series]
    """The best comes first."""
    cells: set[tuple[str, str]]
    """The variant and the instance of each of its runs."""

    @property
    def title(self) -> str:
        return setting_title(self.problem, self.platform, self.shared)

    @property
    def name(self) -> str:
        return file_name(self.problem, self.platform, "by", self.setting)

    def covers(self, comparison: Any) -> bool:
        is_ours = (comparison.problem, comparison.platform) == (self.problem, self.platform)
        return is_ours and all((comparison.variant, label) in self.cells for label in comparison.rows)


def sweeps(frame: Frame) -> Iterator[Sweep]:
    """One for each problem, platform and number that some instance ran with several values of."""
    for (problem, platform), rows in frame[frame.scored].groupby(["problem", "platform"]):
        choices = _by_choice(rows)
        for setting in dict.fromkeys(name for choice in choices for name, value in choice if _is_number(value)):
            lines = {rest: runs for rest, by_value in _along(setting, choices).items() if (runs := _paired(by_value))}
            if not lines:
                continue
            shared = set.intersection(*map(set, lines))
            series = [_series([each for each in rest if each not in shared], runs) for rest, runs in lines.items()]
            rows_used = [its for runs in lines.values() for its in runs.values()]
            cells = {pair for its in rows_used for pair in zip(its.variant, its.label, strict=True)}
            words = _in_words([each for each in next(iter(lines)) if each in shared], defaults=False)
            yield Sweep(problem, platform, setting, words, sorted(series, key=lambda each: each.gap), cells)


def _by_choice(rows: Frame) -> dict[Choice, Frame]:
    """Releases write the same settings in other ways."""
    places: dict[Choice, list[int]] = defaultdict(list)
    for (settings, older), own in rows.groupby(["unseeded", "older"]).indices.items():
        places[_choice(settings, older)].extend(own)
    return {choice: rows.iloc[own] for choice, own in places.items()} if len(places) > 1 else {}


def _choice(settings: str, older: str) -> Choice:
    values = _DEFAULTS | json.loads(settings) | {"older": older}
    if noisy := _NOISY.fullmatch(values["backend"]):
        values["backend"], values[NOISE] = noisy[1].removesuffix(":"), float(noisy[2] or 1)
    return tuple(values.items())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _along(setting: str, choices: dict[Choice, Frame]) -> dict[Choice, dict[float, Frame]]:
    """The runs by their other settings, and then by this one's value."""
    depths: dict[Choice, set[int]] = defaultdict(set)
    for choice in choices:
        depths[_without(choice, "depth")].add(dict(choice)["depth"])
    was_swept = any(len(each) > 1 for each in depths.values())

    lines: dict[Choice, dict[float, Frame]] = defaultdict(dict)
    for choice, runs in choices.items():
        values, rest = dict(choice), _without(choice, setting)
        # Layers that follow the error rate do not make another series.
        if setting == NOISE and not was_swept and stored_solver(values["solver"]).depth:
            rest = _without(rest, "depth")
        if _is_number(values[setting]):
            lines[rest][values[setting]] = runs
    return lines


def _without(choice: Choice, setting: str) -> Choice:
    return tuple(each for each in choice if each[0] != setting)


def _paired(by_value: dict[float, Frame]) -> dict[float, Frame]:
    """On the same instances, since a mean over other ones would move by itself. A value with none of them drops out."""
    labels = {value: set(runs.label) for value, runs in by_value.items()}
    widest = max(labels.values(), key=lambda own: (sum(own <= other for other in labels.values()), len(own)))
    values = sorted(value for value in labels if widest <= labels[value])
    if len(values) < 2:
        return {}
    return {value: by_value[value][by_value[value].label.isin(widest)] for value in values}


def _series(choice: list[tuple[str, Any]], by_value: dict[float, Frame]) -> Series:
    labels = sorted(set(next(iter(by_value.values())).label))
    return Series(_in_words(choice, defaults=True), labels, [_point(*pair) for pair in by_value.items()])


def _point(value: float, runs: Frame) -> Point:
    runs = for_means(runs, ["problem"])
    gaps = runs.mean_raw_gap.to_numpy()
    gap = Lead.of(gaps)
    if not isnan(gap.low):
        gap = Lead(gap.mean, max(gap.low, min(0.0, gaps.min())), min(gap.high, max(INFEASIBLE_GAP, gaps.max())))
    controls = {column: float(runs[f"mean_{column}"].mean()) for column in CONTROLS}
    share = float(runs.feasible_share.mean())
    return Point(value, len(runs), gap, controls, share, bool(runs.unproved.any()), bool(runs.mixed.any()))


def _in_words(choice: list[tuple[str, Any]], defaults: bool) -> str:
    """A method or an encoding is known by its value alone, and a baseline is both."""
    words = [
        str(value) if name in ("method", "encoding", "older") else f"{name}={'given' if name == 'start' else value}"
        for name, value in choice
        if name in ("method", "encoding") or value != _DEFAULTS.get(name) or (defaults and value not in (None, ""))
    ]
    return ", ".join(dict.fromkeys(words))
