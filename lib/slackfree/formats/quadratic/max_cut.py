"""Max-cut: Gset's `n m` and `i j w`, a list of edges with or without weights, or a DIMACS graph."""

import numpy as np
from scipy import sparse

from slackfree.formats.libraries.graphs import EDGE_HEADINGS, HEADER, refuse_counts
from slackfree.formats.program import built
from slackfree.formats.quadratic.triplets import rows_of, triplets_of, without_comments
from slackfree.formats.text.source import Source
from slackfree.problems import Problem


def max_cut(source: Source) -> list[Problem]:
    """A variable is the side of its vertex. An edge is cut where `x + y - 2xy` is 1."""
    dimacs = any(map(HEADER.match, source.lines[:2000]))
    if dimacs:
        rows = without_comments(source)
        start = next((k for k, (_, words) in enumerate(rows) if HEADER.match(" ".join(words))), 0)
        edges = [(line, [*words[words[0].lower() == "e" :], "1"][:3]) for line, words in rows[start + 1 :]]
        rows = [(line, words[2:]) for line, words in rows[start : start + 1]] + edges
    else:
        rows = rows_of(source)
        if rows and {word.lower() for word in rows[0][1]} <= EDGE_HEADINGS | {"i", "j"}:
            rows = rows[1:]
        if rows and all(len(words) == 2 for _, words in rows):
            refuse_counts(source, [words for _, words in rows], "delete it, or give every edge a weight")
    listed = triplets_of(source, rows, default="1")
    for k in np.flatnonzero(listed.ends[:, 0] == listed.ends[:, 1]):
        raise source.error(listed.lines[k], "this edge joins a vertex to itself; remove it, or try --format qubo.")
    ends, weights, count = np.sort(listed.ends), listed.weights, len(listed.names)
    # A graph is often listed with each edge in both directions.
    directed = set(zip(*listed.ends.T.tolist(), weights.tolist(), strict=True))
    twice = bool(directed) and all((j, i, weight) in directed for i, j, weight in directed)
    pairs = sparse.csr_array((weights / (1 + twice), tuple(ends.T)), (count, count))
    what = f"a graph to cut{', with each edge listed both ways' * twice}"
    degrees = pairs.sum(axis=0) + pairs.sum(axis=1)
    return [built(source, what, True, objective=degrees, quadratic=-2 * pairs, names=listed.names)]
