"""QOBLIB's instances, and solutions in its layouts. Each is checked on the file's own numbers, and not on our model."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slackfree.basics import InputError, Vector
from slackfree.formats import read
from slackfree.pipeline import Result
from slackfree.plan import below, locate_qoblib, qoblib_files
from slackfree.problems import Problem


class Unsound(Exception):
    """A stored solution or figure does not hold on its instance."""


@dataclass(frozen=True)
class Instance:
    name: str
    problem_class: str
    problem: Problem

    @property
    def has_layout(self) -> bool:
        return self.problem_class in _LAYOUTS

    def solution(self, row: Result) -> tuple[float, str]:
        """The objective as QOBLIB defines it, and the text of the solution's file."""
        try:
            value, text = _LAYOUTS[self.problem_class](self.problem, row.raw_solution)
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise Unsound("its solution does not fit the instance") from None
        stored = np.nan if row.raw_objective is None else row.raw_objective
        if self.problem_class == "09-routing":
            # The library rounds each distance, and its LP does not. `_routing` has checked the rows.
            stored = value if np.isclose(_checked(self.problem, row.raw_solution)[0], stored, rtol=1e-9) else stored
        # The LABS QUBO adds a penalty for each wrong product, which the sequence's own energy does not have.
        if not (np.isclose(value, stored, rtol=1e-9) or (self.problem_class == "02-labs" and value < stored)):
            raise Unsound(f"its solution is worth {value:g}, and not the stored {stored:g}")
        return value, text


def find_instance(row: Result, data: Path | None) -> Instance | None:
    """The instance whose model this run solved: one of the suite's, or any in a copy of QOBLIB below `data`."""
    candidates: list[tuple[str, str, Path | None]] = []
    for pinned in qoblib_files():
        if Path(pinned.name).stem == row.instance:
            path = (data and locate_qoblib(pinned, data)) or locate_qoblib(pinned, None)
            candidates.append((pinned.instance, pinned.problem_class, path))
    for problem_class, place in _PLACES.items() if data else ():
        paths = below(data, f"{problem_class}/{place}") if data else []
        candidates += [(row.instance, problem_class, p) for p in paths if p.name.partition(".")[0] == row.instance]
    for name, problem_class, path in candidates:
        try:
            problem = read(path)
        except InputError:
            continue
        if problem.model_id == row.model_id:
            return Instance(name, problem_class, problem)
    return None


def _bits(bits: Vector) -> str:
    """One a line and no comment, since the checkers guess the layout from the characters."""
    if not np.isin(bits, (0, 1)).all():
        raise Unsound("its solution is not made of bits")
    return "".join(f"{int(bit)}\n" for bit in bits)


def _independent_set(graph: Any, vertices: list[int]) -> tuple[float, str]:
    bits = np.zeros(graph.size)
    bits[[graph.labels.index(vertex) for vertex in vertices]] = 1
    if bits[graph.edges].all(axis=1).any():
        raise Unsound("its set holds both ends of an edge")
    return float(bits.sum()), _bits(bits)


def _checked(program: Any, values: dict[str, float]) -> tuple[float, Vector]:
    x = np.array([values[name] for name in program.names], dtype=np.float64)
    sums = program.matrix @ x
    for row, i, j, weight in () if program.row_products is None else program.row_products:
        sums[int(row)] += weight * x[int(i)] * x[int(j)]
    rows_hold = np.all((program.row_lower - 1e-9 <= sums) & (sums <= program.row_upper + 1e-9))
    if not (rows_hold and np.all((program.lower <= x) & (x <= program.upper) & (x == np.round(x)))):
        raise Unsound("its solution breaks a row or a bound")
    return float(program.constant + program.objective @ x + x @ (program.quadratic @ x)), x


def _market_split(program: Any, values: dict[str, float]) -> tuple[float, str]:
    value, x = _checked(program, values)
    if "s#1" in program.names:
        # The LP lists its bits in any order, and has slack variables beside them.
        x = np.array([values[f"x#{place + 1}"] for place in range(len(_indexed(values, "x")))])
    return value, _bits(x)


def _indexed(values: dict[str, float], family: str) -> dict[tuple[int, ...], float]:
    """Such as `x#1#2`, by their indices."""
    parts = {name: name.split("#") for name in values}
    return {tuple(map(int, parts[name][1:])): value for name, value in values.items() if parts[name][0] == family}


def _network(program: Any, values: dict[str, float]) -> tuple[float, str]:
    value, text = _by_names(program, values)
    return value, f"# Objective value = {int(value)}\n{text}"


def _routing(program: Any, values: dict[str, float]) -> tuple[float, str]:
    """Node 1 is the depot, and customers count from 1."""
    _, x = _checked(program, values)
    arcs, lines = sorted(arc for arc, used in _indexed(values, "x").items() if used), []
    onward = {arc[0]: arc[1] for arc in arcs}
    for number, node in enumerate((head for tail, head in arcs if tail == 1), 1):
        route = []
        while node != 1:
            route.append(str(node - 1))
            node = onward[node]
        lines.append(f"Route #{number}: {' '.join(route)}\n")
    cost = float(np.floor(program.objective + 0.5) @ x)
    return cost, "".join(lines) + f"Cost {int(cost)}\n"


def _topology(program: Any, values: dict[str, float]) -> tuple[float, str]:
    """`dist#u#v#0` is an edge, between nodes that count from 0."""
    value, _ = _checked(program, values)
    pairs = _indexed(values, "dist")
    edges = [f"e {u + 1} {v + 1}\n" for (u, v, hops), joined in sorted(pairs.items()) if joined and not hops]
    return value, f"p edge {max(v for _, v, _ in pairs) + 1} {len(edges)}\n" + "".join(edges)


def _labs(program: Any, values: dict[str, float]) -> tuple[float, str]:
    length = sum(bool(re.fullmatch(r"x#\d+", name)) for name in program.names)
    bits = np.array([values[f"x#{place + 1}"] for place in range(length)], dtype=np.float64)
    correlations = np.correlate(2 * bits - 1, 2 * bits - 1, "full")[length:]
    return float(correlations @ correlations), _bits(bits)


def _by_names(program: Any, values: dict[str, float]) -> tuple[float, str]:
    value, x = _checked(program, values)
    return value, "".join(f"{name} {int(entry)}\n" for name, entry in zip(program.names, x, strict=True))


_LAYOUTS: dict[str, Callable[[Any, Any], tuple[float, str]]] = {
    "01-marketsplit": _market_split,
    "02-labs": _labs,
    "06-portfolio": _by_names,
    "07-independentset": _independent_set,
    "08-network": _network,
    "09-routing": _routing,
    "10-topology": _topology,
}
_PLACES = {
    "01-marketsplit": "instances/*.dat",
    "02-labs": "models/*/lp_files/*.lp*",
    "07-independentset": "instances/*.gph",
}
"""Where a copy of QOBLIB keeps the files that are named as their instances are."""
