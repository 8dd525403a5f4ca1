"""Constrained binary optimisation on quantum circuits, without slack qubits.

    problem = slackfree.read("hp1.dat")
    result = slackfree.solve(problem, method="bundle")

Names are imported on first use, so that `import slackfree` loads no compiler or simulator.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slackfree.api import solve as solve
    from slackfree.errors import InputError as InputError
    from slackfree.errors import RunError as RunError
    from slackfree.export.exported import Export as Export
    from slackfree.formats.files import read as read
    from slackfree.formats.files import read_all as read_all
    from slackfree.problems.base import Problem as Problem
    from slackfree.problems.binary import BinaryProgram as BinaryProgram
    from slackfree.problems.independent_set import IndependentSet as IndependentSet
    from slackfree.problems.knapsack import Knapsack as Knapsack
    from slackfree.problems.tsp.problem import Tsp as Tsp
    from slackfree.result import Result as Result
    from slackfree.settings import Settings as Settings
    from slackfree.store.store import Store as Store

_HOMES = {
    "BinaryProgram": "problems.binary",
    "Export": "export.exported",
    "IndependentSet": "problems.independent_set",
    "InputError": "errors",
    "Knapsack": "problems.knapsack",
    "Problem": "problems.base",
    "Result": "result",
    "RunError": "errors",
    "Settings": "settings",
    "Store": "store.store",
    "Tsp": "problems.tsp.problem",
    "read": "formats.files",
    "read_all": "formats.files",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'slackfree' has no attribute {name!r}")
    return getattr(import_module(f"slackfree.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
