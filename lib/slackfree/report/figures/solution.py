"""A picture of one answer: the tour, the graph, or the use of each resource."""

from functools import singledispatch
from pathlib import Path
from typing import Any

import numpy as np

from slackfree.basics import InputError
from slackfree.pipeline import Result
from slackfree.problems import BinaryProgram, IndependentSet, Knapsack, Problem, Tsp
from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, GREY, ORANGE, short
from slackfree.report.figures.register import draw_pulse, draw_register

ENDINGS = (".png", ".svg", ".pdf")
MAX_LABELS = 70
_CAPTIONS = {
    "tsp": "The round trip through all the cities.",
    "mis": "No edge joins two of the chosen vertices.",
    "mdkp": "How much of each resource the chosen items use.",
}


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"--plot {path}: the name must end in {', '.join(ENDINGS)}.")


def plot(problem: Problem, result: Result, path: Path) -> None:
    with canvas.styled():
        answer_figure(problem, result).savefig(path, dpi=150)


def answer_figure(problem: Problem, result: Result, width: float = canvas.WIDE) -> Any:
    """The raw answer, or the repaired one if it comes first or no shot was feasible. The title says which."""
    is_raw = result.raw_solution is not None and not result.repaired_first
    solution = result.raw_solution if is_raw else result.repaired_solution
    figure, (axes,) = canvas.new_figure(0.7 * width, width=width)
    if solution is None:
        axes.set_axis_off()
        figure.suptitle(f"{short(problem.name)}: no answer to draw ({result.status})")
        return figure
    if result.register:
        figure.set_figwidth(canvas.WIDE)
        _atoms(problem, solution, result.register, figure)
    else:
        _draw(problem, solution, axes)
    which = f"best shot, {result.raw_objective:.10g}" if is_raw else f"repaired shot, {result.repaired_objective:.10g}"
    figure.suptitle(f"{short(problem.name)}: {which}")
    return figure


def caption_for(problem: Problem) -> str:
    return _CAPTIONS.get(problem.kind, "The values of the variables that are not zero.")


def _atoms(problem: Problem, solution: Any, register: Any, figure: Any) -> None:
    """The register and the pulse, under the whole answer if the register holds only a part of it."""
    whole = len(set(register["variables"])) == problem.variables
    figure.clear()
    figure.set_figheight(4.0 if whole else 8.5)
    panels = figure.subplot_mosaic("rp" if whole else "aa;rp")
    if not whole:
        _draw(problem, solution, panels["a"])
        panels["a"].legend_ = None
    keyed = isinstance(solution, dict)
    members = {name for name in solution if not keyed or solution[name]}
    names = problem.variable_names() if keyed else getattr(problem, "labels", range(1, problem.variables + 1))
    draw_register(register, [name in members for name in names], panels["r"])
    draw_pulse(register, panels["p"])
    handles = [handle for key in "rp" for handle in panels[key].get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)


@singledispatch
def _draw(problem: Problem, solution: Any, axes: Any) -> None:
    axes.set_axis_off()
    axes.text(0, 0.5, short(str(solution)))


def _nodes(axes: Any, points: Any, labels: Any) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    for point, label in zip(points, labels, strict=True) if len(labels) <= MAX_LABELS else ():
        axes.annotate(short(str(label)), point, xytext=(5, 4), textcoords="offset points", size=7)


@_draw.register
def _tour(problem: Tsp, solution: Any, axes: Any) -> None:
    points = problem.coordinates
    if not len(points):
        # Classical scaling: the plane that best keeps the distances.
        centre = np.eye(problem.size) - 1 / problem.size
        values, vectors = np.linalg.eigh(-centre @ _both_ways(problem) ** 2 @ centre / 2)
        points = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    order = [problem.labels.index(city) for city in [*solution, solution[0]]]
    axes.plot(*points[order].T, "o-", color=BLUE, markersize=4)
    _nodes(axes, points, problem.labels)


def _both_ways(problem: Tsp) -> Any:
    """Where there is no road, the shortest way round stands in."""
    from scipy.sparse.csgraph import shortest_path

    distances = np.minimum(problem.distances, problem.distances.T)
    return distances if np.isfinite(distances).all() else shortest_path(distances.clip(min=1e-9))


@_draw.register
def _graph(problem: IndependentSet, solution: Any, axes: Any) -> None:
    from matplotlib.collections import LineCollection

    points, members = _spread(problem) if problem.sites is None else problem.sites, set(solution)
    chosen = np.array([label in members for label in problem.labels])
    axes.add_collection(LineCollection(list(points[problem.edges]), color="#cccccc", linewidth=0.5, zorder=1))
    axes.plot(*points[~chosen].T, "o", color=GREY, markerfacecolor="white", markersize=5, label="left out")
    axes.plot(*points[chosen].T, "s", color=ORANGE, markersize=7, label="in the set")
    axes.legend()
    _nodes(axes, points, problem.labels)


def _spread(problem: IndependentSet) -> Any:
    import networkx

    graph = networkx.empty_graph(problem.size)
    graph.add_edges_from(problem.edges.tolist())
    layout = (
        networkx.spring_layout(graph, k=3 / problem.size**0.5, seed=0)
        if problem.size <= 1000
        else networkx.circular_layout(graph)
    )
    return np.array(list(layout.values()))


@_draw.register
def _resources(problem: Knapsack, solution: Any, axes: Any) -> None:
    members = set(solution)
    used = problem.weights @ np.array([label in members for label in problem.labels])
    bars = axes.barh(
        np.arange(len(used)) + 1, 100 * used / np.where(problem.capacities > 0, problem.capacities, 1), color=BLUE
    )
    if len(used) <= 30:
        axes.bar_label(
            bars,
            [f"{a:g} of {b:g}" for a, b in zip(used, problem.capacities, strict=True)],
            label_type="center",
            color="white",
        )
    axes.axvline(100, color="black")
    if len(used) <= 30:
        axes.set_yticks(np.arange(len(used)) + 1, list(map(short, problem.constraint_names())))
    axes.grid(axis="y", visible=False)
    axes.set(xlabel="capacity used (%)", ylim=(len(used) + 0.6, 0.4))


@_draw.register
def _values(problem: BinaryProgram, solution: Any, axes: Any) -> None:
    values = {name: value for name, value in solution.items() if value} or solution
    axes.barh(range(len(values)), list(values.values()), color=BLUE)
    if len(values) <= 40:
        axes.set_yticks(range(len(values)), [short(str(name)) for name in values])
        axes.figure.set_figheight(1.0 + 0.17 * max(len(values), 5))
    axes.invert_yaxis()
    axes.set(xlabel="value", ylabel="variables that are not zero")
