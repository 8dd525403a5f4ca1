"""Recognising an independent set problem, whatever form it was written in."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from slackfree.basics import InputError
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.graphs.independent_set import IndependentSet


@lru_cache(maxsize=2)
def conflict_graph(problem: Problem) -> IndependentSet:
    """A vertex for each variable, and an edge where a row allows at most one of two."""
    if isinstance(problem, IndependentSet):
        return problem
    model = problem.model
    rows = model.rows[model.rows.equal | (model.rows.highest > model.rows.limits)]
    causes = {
        "its objective is quadratic": model.pairs.nnz,
        "it has equality constraints": rows.equal.any(),
        'it has constraints other than "at most one of these"': not rows.packing.all(),
        "it has continuous variables": np.any(getattr(problem, "continuous", False)),
        "its answer must be connected": problem.connectivity(np.zeros(problem.variables, dtype=np.int8)),
        "its graph is past the size limit": (np.diff(rows.matrix.indptr) ** 2.0).sum() > checks.MAX_COEFFICIENTS,
    }
    for cause in filter(causes.get, causes):
        raise InputError(f"{problem.name}: atoms solve only an independent set problem, and {cause}; use --solver vqe.")
    shared = sparse.triu(rows.matrix.T @ rows.matrix, 1)
    return IndependentSet(model.profits, np.column_stack([shared.row, shared.col]), name=problem.name)
