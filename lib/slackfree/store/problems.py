"""Small problems, kept beside their runs so that a report can draw an answer."""

import json

from slackfree.basics import Folder, InputError, RunError
from slackfree.problems import (
    BinaryProgram,
    IndependentSet,
    Knapsack,
    Problem,
    QuadraticAssignment,
    Routing,
    Tsp,
    saved,
)

MOST_COEFFICIENTS = 50_000


class Problems:
    """Nothing depends on them, so one that is missing or damaged is only left undrawn."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def keep(self, problem: Problem) -> None:
        is_built_in = isinstance(
            problem, BinaryProgram | IndependentSet | Knapsack | QuadraticAssignment | Routing | Tsp
        )
        if is_built_in and problem.variables + problem.model.rows.matrix.nnz <= MOST_COEFFICIENTS:
            self.folder.write(f"problems/{problem.model_id}.json", json.dumps(saved.to_json(problem)).encode())

    def get(self, model_id: str) -> Problem | None:
        found = self.folder.read(f"problems/{model_id}.json")
        try:
            return saved.from_json(json.loads(found[0]), self.folder.location) if found else None
        except (InputError, RunError, KeyError, TypeError, ValueError):
            return None
