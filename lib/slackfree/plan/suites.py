"""Named sets of instances with a grid of settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slackfree.plan.download import SAC94, locate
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
    instances = ["cb-15-3-1", "cb-25-5-2", "cb-40-5-3", "TSP-1", "TSP-4", "TSP-7", "1tc.8", "1tc.32", "1dc.32"]
    return [Part(instances, _COMPARISON, "quick")]


def paper(data: Path | None) -> list[Part]:
    tours = [f"TSP-{number}" for number in range(1, 9)]
    graphs = ["1tc.8", "1tc.16", "1tc.32", "1tc.64", "1et.64"]
    return [Part([*_files(" ".join(SAC94), data), *tours, *graphs], _COMPARISON, "paper")]


def scale(data: Path | None) -> list[Part]:
    tours = "burma14.tsp ulysses16.tsp gr17.tsp fri26.tsp bayg29.tsp bays29.tsp dantzig42.tsp"
    graphs = "1dc.128.txt sloane_1zc_128.gph C125-9.gph keller4.gph es60fst02.gph"
    programs = "p0033.mps stein27.mps lseu.mps mod008.mps p0201.mps"
    return [
        Part(_files("mknapcb1.txt", data), Grid(qubits=32), "scale"),
        Part(_files(tours, data), Grid(qubits=100), "scale"),
        Part(_files(f"{graphs} {programs}", data), Grid(), "scale"),
    ]


SUITES: dict[str, Callable[[Path | None], list[Part]]] = {"quick": quick, "paper": paper, "scale": scale}
