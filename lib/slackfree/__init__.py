"""Constrained binary optimisation on quantum circuits, without slack qubits.

    problem = slackfree.read("hp1.dat")
    result = slackfree.solve(problem, method="bundle")

Names are imported on first use, so that `import slackfree` loads no compiler or simulator.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slackfree.released import is_former_module

if TYPE_CHECKING:
    from slackfree.api import Export, solve
    from slackfree.basics import InputError, RunError, Settings
    from slackfree.formats import read, read_all
    from slackfree.pipeline import Result
    from slackfree.problems import BinaryProgram, IndependentSet, Knapsack, Problem, QuadraticAssignment, Routing, Tsp
    from slackfree.solvers import Solver
    from slackfree.store import Store, load

__all__ = [
    "BinaryProgram", "Export", "IndependentSet", "InputError", "Knapsack", "Problem", "QuadraticAssignment", "Result",
    "Routing", "RunError", "Settings", "Solver", "Store", "Tsp", "load", "read", "read_all", "solve",
]  # fmt: skip
_LAYERS = {
    "api": ("Export", "solve"),
    "basics": ("InputError", "RunError", "Settings"),
    "formats": ("read", "read_all"),
    "pipeline": ("Result",),
    "problems": ("BinaryProgram", "IndependentSet", "Knapsack", "Problem", "QuadraticAssignment", "Routing", "Tsp"),
    "solvers": ("Solver",),
    "store": ("Store", "load"),
}


def __getattr__(name: str) -> Any:
    if is_former_module(f"slackfree.{name}"):
        return import_module(f"slackfree.{name}")
    for layer, names in _LAYERS.items():
        if name in names:
            return getattr(import_module(f"slackfree.{layer}"), name)
    raise AttributeError(f"module 'slackfree' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
