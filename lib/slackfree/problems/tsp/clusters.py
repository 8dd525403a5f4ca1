"""The subtour constraints that a 1-tree prices.

As Kruskal's algorithm builds the tree, each cluster `S` forms at one level of cost and is absorbed at a
higher one. The difference is the multiplier of `x(S) <= |S| - 1` in the tree's LP dual. Without these
rows, an energy would reward short cycles inside every cluster.
"""

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Fixing, Indices, Vector
from slackfree.problems.model import Model, Rows
from slackfree.problems.subproblem import Subproblem

MAX_ENTRIES = 20_000_000


def priced_clusters(
    model: Model, one_tree: Subproblem, ends: Indices, multipliers: Vector, fixing: Fixing
) -> tuple[Rows, Vector] | None:
    cities, free, chosen = len(model.rows), ends[fixing == FREE], ends[fixing == 1]
    if len(free) * cities > MAX_ENTRIES:
        return None
    costs = multipliers[ends].sum(axis=1) - model.profits
    tree = np.flatnonzero((one_tree.maximise(-costs) == 1) & (ends[:, 0] > 0))
    group, formed, level = np.arange(cities), np.zeros(cities), 0.0
    clusters, prices = [np.zeros((0, cities), dtype=bool)], []
    for edge in tree[np.argsort(costs[tree], kind="stable")]:
        level, (first, second) = costs[edge], group[ends[edge]]
        for part in (first, second):
            if (group == part).sum() > 2 and level - formed[part] > model.tolerance:
                clusters.append((group == part)[None])
                prices.append(level - formed[part])
        group[group == second], formed[first] = first, level
    members = np.concatenate(clusters)
    limits = members.sum(axis=1) - 1.0 - members[:, chosen].all(axis=2).sum(axis=1)
    rows = Rows.at_most(sparse.csr_array(members[:, free].all(axis=2)), limits)
    # Shift the degrees' multipliers so that the last tree edge, and the first city's second, break even.
    shifted = multipliers - level / 2
    shifted[0] -= np.sort(costs[: cities - 1])[1] - level
    return rows, np.append(shifted, prices)
