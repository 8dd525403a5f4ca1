"""Named sets of instances with a grid of settings."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slackfree.basics import InputError, Notice
from slackfree.plan.download import SAC94, Pinned, locate, locate_qoblib, qoblib_files
from slackfree.plan.grid import Grid


@dataclass(frozen=True)
class Part:
    """Instances that share a grid."""

    instances: list[str]
    grid: Grid
    suite: str | None = None
    format: str | None = None
    complement: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    """Further fields of `Reading`."""


_SIX = ["subgradient", "stochastic", "dual-averaging", "bundle", "cutting-plane", "augmented"]
_COMPARISON = Grid(method=["slack", *_SIX], encoding=["lagrangian", "hinge"])


def _files(names: str, data: Path | None) -> list[str]:
    return [str(locate(name, data)) for name in names.split()]


def quick(data: Path | None) -> list[Part]:
    """Slack against slack-free; dual methods with few steps and few qubits; and the ramp in rounds."""
    whole = Grid(method=["slack", "lp"], seeds=3)
    few_steps = Grid(method=_SIX, dual_calls=50, qubits=24)
    ramp = Grid(solver="ramp", method="lp", qubits=16, rounds=20, shots=100, seeds=4)
    # One problem follows another, so that each one's figures can be drawn while the next is computed.
    return [
        Part(["1tc.16", "cb-40-5-3", "cb-25-5-2", "cb-15-3-1"], whole, "quick"),
        Part([f"cb-50-3-{number}" for number in range(1, 5)], ramp, "quick"),
        Part(["cover-30-1", "gap-25-2"], few_steps, "quick"),
        Part(["gap-10-1", "tsp-10-1", "TSP-4"], whole, "quick"),
    ]


def everyday(data: Path | None) -> list[Part]:
    """One generated model of each kind, in rounds."""
    kinds = (
        "gap-20 cover-40 partition-20 colouring-20 bins-16 jobs-8 roster-8 qap-8 bisection-40 lots-8 mtz-10 facility-12"
    )
    return [Part([f"{kind}-1" for kind in kinds.split()], Grid(qubits=32, rounds=200), "everyday")]


def paper(data: Path | None) -> list[Part]:
    """With no annealing before the training, as in the paper."""
    grid = Grid(pretrain="none").over(_COMPARISON)
    tours = [f"TSP-{number}" for number in range(1, 9)]
    graphs = ["1tc.8", "1tc.16", "1tc.32", "1tc.64", "1et.64"]
    return [Part([*_files(" ".join(SAC94), data), *tours, *graphs], grid, "paper")]


def scale(data: Path | None) -> list[Part]:
    tours = "burma14.tsp ulysses16.tsp gr17.tsp fri26.tsp bayg29.tsp bays29.tsp dantzig42.tsp"
    graphs = "1dc.128.txt sloane_1zc_128.gph C125-9.gph keller4.gph es60fst02.gph"
    programs = "p0033.mps stein27.mps lseu.mps mod008.mps p0201.mps"
    return [
        Part(_files("mknapcb1.txt", data), Grid(qubits=32), "scale"),
        Part(_files(tours, data), Grid(qubits=100), "scale"),
        Part(_files(f"{graphs} {programs}", data), Grid(), "scale"),
    ]


def hard(data: Path | None) -> list[Part]:
    """Few calls and few qubits, so that the bounds differ, and so do the variables that they give a qubit."""
    grid = Grid(method=[*_SIX, "lp"], dual_calls=50, seeds=3)
    return [
        Part(["cb-60-10-1"], Grid(qubits=16).over(grid), "hard"),
        Part(["cover-30-1", "cover-30-2"], Grid(qubits=24).over(grid), "hard"),
        Part(["gap-25-2", "gap-30-1"], Grid(qubits=48).over(grid), "hard"),
        Part(["tsp-32-2"], Grid(qubits=60, steps=400).over(grid), "hard"),
    ]


def qoblib(data: Path | None) -> list[Part]:
    """Five seeds, the fewest that a submission may have. With `data`, those of the instances that it holds."""
    found = {pinned: locate_qoblib(pinned, data) for pinned in qoblib_files()}
    missing = [pinned.name for pinned, path in found.items() if path is None]
    if len(missing) == len(found):
        raise InputError(f"--data {data}: none of the suite's QOBLIB files, such as {missing[0]}, is in this folder.")
    if missing:
        text = f"--data {data}: the suite goes without {', '.join(missing)}, which are missing or not QOBLIB's own."
        warnings.warn(text, Notice, stacklevel=2)
    return [Part([str(path)], _qoblib_grid(pinned), "qoblib") for pinned, path in found.items() if path]


def _qoblib_grid(pinned: Pinned) -> Grid:
    """The library's linear programs are searched against the clock, and the rest take one round."""
    if pinned.problem_class == "06-portfolio":
        return Grid(seeds=5, qubits=100)
    if pinned.problem_class != "02-labs" and "/models/" in pinned.path:
        return Grid(seeds=5, qubits=100, time_limit=20)
    return Grid(seeds=5)


SUITES: dict[str, Callable[[Path | None], list[Part]]] = {
    "quick": quick,
    "everyday": everyday,
    "paper": paper,
    "scale": scale,
    "hard": hard,
    "qoblib": qoblib,
}
