"""Graphs: DIMACS and PACE, METIS, and edge lists."""

import re
from itertools import dropwhile

import numpy as np

from slackfree.formats.text.numbers import Lines, below_title
from slackfree.formats.text.source import NUMBER, Source, quoted
from slackfree.problems import MAX_COEFFICIENTS, MAX_VARIABLES, IndependentSet, Problem

HEADER = re.compile(r"\s*p\s+[a-z]+\s+[0-9]", re.IGNORECASE)
EDGE_HEADINGS = {"source", "target", "from", "to", "u", "v", "node1", "node2", "src", "dst", "weight"}


def _vertex(source: Source, word: str, line: int, count: int) -> int:
    vertex = source.count(word, line, "a vertex", 1e15)
    if not 1 <= vertex <= count:
        raise source.error(line, f"there is no vertex {vertex}; the header announces 1 to {count}.")
    return vertex - 1


def _edge(source: Source, line: int, u: int, v: int) -> tuple[int, int]:
    if u == v:
        raise source.error(line, "this edge joins a vertex to itself; remove it, or the vertex.")
    return min(u, v), max(u, v)


def _sizes(source: Source, line: int, vertices: str, edges: str) -> tuple[int, int]:
    return (
        source.count(vertices, line, "the number of vertices", MAX_VARIABLES, 1),
        source.count(edges, line, "the number of edges", MAX_COEFFICIENTS),
    )


def dimacs(source: Source) -> list[Problem]:
    """`p edge n m`, then `e u v` (PACE: bare `u v`) and optional weights `n v w`. `c` starts a comment."""

    def above_header(line: tuple[int, list[str]]) -> bool:
        text = " ".join(line[1])
        return not HEADER.match(text) and not re.fullmatch(r"[eE] \d+ \d+", text)

    lines = dropwhile(above_header, source.words())
    start, header = next(lines, (1, []))
    if len(header) != 4 or header[0].lower() != "p" or header[1].lower() in ("cnf", "wcnf", "sp", "max", "min"):
        raise source.error(start, "expected a graph's header, 'p edge VERTICES EDGES'.")
    count, announced = _sizes(source, start, header[2], header[3])
    weights, edges = np.ones(count), []
    for line, words in lines:
        kind, values = ("e", words) if words[0][0].isdigit() else (words[0].lower(), words[1:])
        if kind == "e" and len(values) in (2, 3):
            edges.append(_edge(source, line, *(_vertex(source, word, line, count) for word in values[:2])))
        elif kind in ("n", "v") and len(values) == 2:
            weights[_vertex(source, values[0], line, count)] = source.number(values[1], line, "a weight")
        elif not kind.startswith("c"):
            raise source.error(line, f"expected an edge such as 'e 1 2', found {quoted(' '.join(words))}.")
    if announced not in (len(edges), len(set(edges))):
        hint = " Is the file cut short?" if len(edges) < announced else ""
        raise source.error(start, f"the header announces {announced:,} edges, but there are {len(edges):,}.{hint}")
    return [IndependentSet(weights, np.array(edges))]


def metis(source: Source) -> list[Problem]:
    """`n m [flags]`, then a line of neighbours for each vertex. Edge weights are ignored."""
    start, header = next(iter(below_title(source.words())), (1, []))
    flags = header[2].zfill(3) if len(header) > 2 else "000"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags) or header[3:] not in ([], ["1"]):
        raise source.error(start, "expected a METIS header, 'VERTICES EDGES [FLAGS]', with one weight at most.")
    count, announced = _sizes(source, start, header[0], header[1])
    sized, weighted, edge_weights = (int(flag) for flag in flags)
    rows = [
        (line, text.split())
        for line, text in enumerate(source.lines[start:], start + 1)
        if not text.lstrip().startswith(("%", "#"))
    ]
    # A blank line is a vertex without neighbours, unless the other lines already make up the count.
    filled = [row for row in rows if row[1]]
    rows = filled if len(filled) >= count else rows
    if len(rows) < count or any(words for _, words in rows[count:]):
        raise source.error(start, f"the header announces {count:,} vertices, but {len(filled):,} lines follow.")
    weights, arcs = np.ones(count), {}
    for u, (line, words) in enumerate(rows[:count]):
        others = words[sized + weighted :]
        if len(words) < sized + weighted or len(others) % (1 + edge_weights):
            raise source.error(line, f"a weight is missing, given the header's flags {header[2]}.")
        if weighted:
            weights[u] = source.number(words[sized], line, "a weight")
        for word in others[:: 1 + edge_weights]:
            arcs[u, _vertex(source, word, line, count)] = line
    for (u, v), line in arcs.items():
        if (v, u) not in arcs:
            raise source.error(line, f"vertex {u + 1} lists {v + 1}, which does not list it back.")
    edges = {_edge(source, line, u, v) for (u, v), line in arcs.items()}
    if len(edges) != announced:
        raise source.error(start, f"the header announces {announced:,} edges, but there are {len(edges):,}.")
    return [IndependentSet(weights, np.array(sorted(edges)))]


def refuse_counts(source: Source, lines: list[list[str]], way_out: str) -> None:
    """Refuse a list of edges whose first line could be its counts."""
    (vertices, edges, *_), rest = lines[0], lines[1:]
    if edges != str(len(rest)) or not re.fullmatch("[0-9]{1,18}", vertices):
        return
    if len({word for words in rest for word in words[:2]}) <= int(vertices):
        first = quoted(" ".join(lines[0]))
        raise source.error(
            1, f"the first line, {first}, may be an edge or the counts of vertices and edges; {way_out}."
        )


def edge_list(source: Source) -> list[Problem]:
    """Two labels a line. A third column, and direction, are ignored."""
    lines = [(line, re.sub(r"^([^{]*)\{.*\}", r"\1", " ".join(words)).split()) for line, words in source.words()]
    lines = [(line, words) for line, words in lines if words]
    numeric = 2 * sum(words[0].isdigit() for _, words in lines) > len(lines)
    if lines and {word.lower() for word in lines[0][1]} <= EDGE_HEADINGS - {"u", "v"}:
        lines = lines[1:]
    problem = from_pairs(source, below_title(lines) if numeric else lines)
    for line, text in enumerate(source.lines[:20], 1):
        stated = re.match(r"\s*#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,15})\b", text, re.IGNORECASE)
        listed = len(list(below_title(lines))) if stated else 0
        if stated and int(stated[1]) not in (listed, len(problem.edges)):
            raise source.error(line, f"the comment announces {stated[1]} edges, but there are {listed}.")
    return [problem]


def from_pairs(source: Source, lines: Lines) -> IndependentSet:
    pairs = []
    for line, words in lines:
        if not (len(words) == 2 or (len(words) == 3 and NUMBER.fullmatch(words[2]))) or not all(words):
            raise source.error(line, f"expected the two ends of an edge, found {quoted(' '.join(words))}.")
        for word in words[:2]:
            if word.lower() == "nan":
                raise source.error(line, f"expected a vertex, found {word!r}.")
        ends = [int(word) if re.fullmatch("[0-9]{1,18}", word) else word for word in words[:2]]
        pairs.append((line, ends))
    if not pairs:
        raise source.error(len(source.lines), "there are no edges.")
    labels = sorted({end for _, ends in pairs for end in ends}, key=lambda label: (isinstance(label, str), label))
    index = {label: position for position, label in enumerate(labels)}
    edges = [_edge(source, line, index[u], index[v]) for line, (u, v) in pairs]
    return IndependentSet(np.ones(len(labels)), np.array(edges), tuple(labels))
