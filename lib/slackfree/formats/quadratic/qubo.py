"""QUBOs, which are minimised: qbsolv files, matrices, triplets and QOBLIB's `.qs`."""

import re

import numpy as np
from scipy import sparse

from slackfree.basics import Sparse
from slackfree.formats.program import built
from slackfree.formats.quadratic.triplets import Triplets, rows_of, triplets_of, without_comments
from slackfree.formats.tables.sheet import Sheet, delimiter_of
from slackfree.formats.tables.squares import square_of
from slackfree.formats.text.source import Source
from slackfree.problems import MAX_COEFFICIENTS, MAX_VARIABLES, Problem

QBSOLV = re.compile(r"\s*p\s+qubo\b", re.IGNORECASE)
QS = re.compile(r"\s*#\s*(?:ObjectiveOffset\s*[:=]?\s*(\S+)|Vars\s+Non-?zeros)", re.IGNORECASE)


def qubo(source: Source) -> list[Problem]:
    """Whichever of the layouts the file has."""
    if any(map(QBSOLV.match, source.lines[:2000])):
        return qbsolv(source)
    if source.suffix == ".qs" or any(map(QS.match, source.lines[:2000])):
        return qs(source)
    rows = rows_of(source)
    square, three = square_of(rows), bool(rows) and len(rows[-1][1]) == 3
    if square and three and all(cells[0].isdecimal() and cells[1].isdecimal() for _, cells in rows[-3:]):
        if rows[0][1][0].lower() in ("i", "u", "row", "source", "from"):
            return triplets(source)
        if rows[0][1][0].isdecimal() and len(rows[0][1]) == 3:
            cause = "these numbers may be a matrix (--format qubo-matrix) or triplets (--format qubo-triplets)"
            raise source.error(rows[0][0], f"{cause}; choose one.")
    return triplets(source) if three and not square else matrix(source)


def matrix(source: Source) -> list[Problem]:
    """`xᵀQx`. A blank cell is zero."""
    rows = rows_of(source)
    if (square := square_of(rows)) is None:
        line, cells = next((row for row in rows if len(row[1]) != len(rows)), (1, []))
        raise source.error(
            line, f"a QUBO's matrix must be square, and this has {len(rows)} rows of {len(cells)} cells."
        )
    names, body = square
    filled = [(line, [cell or "0" for cell in cells]) for line, cells in body]
    values = Sheet(source, delimiter_of(source) or " ", filled).numbers(filled, list(range(len(body))), "a coefficient")
    return _program(source, "a QUBO matrix, xᵀQx", sparse.csr_array(values), tuple(names))


def triplets(source: Source) -> list[Problem]:
    listed = triplets_of(source, rows_of(source))
    return _program(source, "QUBO triplets, each 'i j w' counted once", _matrix(listed), listed.names)


def qs(source: Source) -> list[Problem]:
    """`n entries`, then one triangle of a symmetric matrix. A comment holds the constant."""
    listed, offset = triplets_of(source, list(source.words())), 0.0
    for line, text in enumerate(source.lines, 1):
        if (found := QS.match(text)) and found[1]:
            offset = source.number(found[1], line, "the offset")
    pairs = _matrix(listed)
    doubled = 2 * pairs - sparse.diags_array(pairs.diagonal())
    return _program(source, "a .qs QUBO, with lines off the diagonal counted twice", doubled, listed.names, offset)


def qbsolv(source: Source) -> list[Problem]:
    """`p qubo TOPOLOGY MOST NODES COUPLERS`, then the nodes and couplers as triplets."""
    rows = without_comments(source)
    above = next((k for k, (_, words) in enumerate(rows) if QBSOLV.match(" ".join(words))), 0)
    start, header = rows[above] if rows else (1, [])
    if len(header) != 6:
        raise source.error(start, "expected the header 'p qubo TOPOLOGY MOST NODES COUPLERS'.")
    most = source.count(header[3], start, "the number of variables", MAX_VARIABLES, 1)
    stated = sum(source.count(word, start, "the number of lines", MAX_COEFFICIENTS) for word in header[4:])
    listed = triplets_of(source, [(start, [str(most), str(stated)]), *rows[above + 1 :]])
    # The header gives only the largest number that a variable may have.
    used = np.unique(listed.ends)
    return _program(source, "a qbsolv QUBO", _matrix(listed)[used][:, used], tuple(listed.names[i] for i in used))


def _matrix(listed: Triplets) -> Sparse:
    return sparse.csr_array((listed.weights, tuple(listed.ends.T)), (len(listed.names),) * 2)


def _program(source: Source, what: str, terms: Sparse, names: tuple[str, ...], offset: float = 0.0) -> list[Problem]:
    linear = terms.diagonal()
    pairs = sparse.triu(terms + terms.T, 1, format="csr")
    return [built(source, what, False, objective=linear, quadratic=pairs, constant=offset, names=names)]
