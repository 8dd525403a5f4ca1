"""A picture of one answer: the routes, the graph, the use of each resource, or the values."""

from functools import singledispatch
from pathlib import Path
from typing import Any

import numpy as np

from slackfree.basics import InputError
from slackfree.pipeline import Result
from slackfree.problems import BinaryProgram, IndependentSet, Knapsack, Problem, QuadraticAssignment, Routing, Tsp
from slackfree.report.figures import canvas
from slackfree.report.figures.canvas import BLUE, GREY, ORANGE, short
from slackfree.report.figures.register import draw_pulse, draw_register

ENDINGS = (".png", ".svg", ".pdf")
MAX_LABELS = 70
MAX_BARS = 60
"""Of more values, only the largest are drawn, so that each bar keeps its name."""
_CAPTIONS = {
    "tsp": "The round trip through all the cities.",
    "cvrp": "Each vehicle's route from the depot and back, with its load.",
    "qap": "The site of each unit.",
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
    points, order = _places(problem), [problem.labels.index(city) for city in [*solution, solution[0]]]
    axes.plot(*points[order].T, "o-", color=BLUE, markersize=4)
    _nodes(axes, points, problem.labels)


@_draw.register
def _routes(problem: Routing, solution: Any, axes: Any) -> None:
    points = _places(problem)
    for route in solution:
        stops = np.array([problem.labels.index(customer) for customer in route])
        load = f"{problem.demands[stops - 1].sum():.0f} of {problem.capacity:.0f}"
        axes.plot(*points[np.pad(stops, 1)].T, "o-", markersize=4, label=load if len(solution) <= 12 else None)
    axes.plot(*points[0], "s", color="black", markersize=8, label="depot")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    _nodes(axes, points, problem.labels)


@_draw.register
def _permutation(problem: QuadraticAssignment, solution: Any, axes: Any) -> None:
    numbers = np.arange(1, problem.size + 1)
    axes.plot(solution, numbers, "s", color=BLUE)
    if problem.size <= 30:
        axes.set(xticks=numbers, yticks=numbers)
    axes.set(xlabel="site", ylabel="unit", xlim=(0.5, problem.size + 0.5), ylim=(problem.size + 0.5, 0.5), aspect=1)


def _places(problem: Tsp | Routing) -> Any:
    """Without coordinates, by classical scaling: the plane that best keeps the distances."""
    if len(problem.coordinates):
        return problem.coordinates
    centre = np.eye(len(problem.distances)) - 1 / len(problem.distances)
    values, vectors = np.linalg.eigh(-centre @ _both_ways(problem) ** 2 @ centre / 2)
    return vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))


def _both_ways(problem: Tsp | Routing) -> Any:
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
    largest = set(sorted(values, key=lambda name: -abs(values[name]))[:MAX_BARS])
    names = [name for name in values if name in largest]
    axes.barh(range(len(names)), [values[name] for name in names], color=BLUE)
    axes.set_yticks(range(len(names)), [short(str(name)) for name in names])
    axes.figure.set_figheight(1.0 + 0.17 * max(len(names), 5))
    which = "variables that are not zero" if len(names) == len(values) else f"the {MAX_BARS} largest of {len(values):,}"
    axes.set(xlabel="value", ylabel=which, ylim=(len(names) - 0.4, -0.6))
