"""Finding a file's format from its content. The file's ending only breaks ties."""

import re
from itertools import pairwise

from slackfree.basics import FORMATS
from slackfree.formats.libraries import graphs, knapsacks, tsplib
from slackfree.formats.logic import clauses, opb
from slackfree.formats.lp import reader as lp
from slackfree.formats.lp.sections import refuse_lp_solve
from slackfree.formats.mps import reader as mps
from slackfree.formats.quadratic import qubo
from slackfree.formats.shapes import by_shape, of_table, reads
from slackfree.formats.tables.sheet import delimiter_of, read_sheet
from slackfree.formats.tables.spreadsheet import has_headings, names_edges
from slackfree.formats.text.numbers import below_title
from slackfree.formats.text.source import NUMBER, Source

_KEYWORDS = {
    "qubo": qubo.QBSOLV,
    "qs": qubo.QS,
    "tsplib": tsplib.KEYWORD,
    "cnf": clauses.KEYWORD,
    "opb": opb.KEYWORD,
    "dimacs": re.compile(graphs.HEADER.pattern + r"|\s*e\s+\d+\s+\d+\s*$", re.IGNORECASE),
    "mps": mps.KEYWORD,
    "mknap2": knapsacks.BLOCK,
}
_ENDINGS = {
    "sac94": (".dat",),
    "metis": (".graph", ".metis"),
    "edgelist": (".edgelist", ".edges", ".el"),
    "dimacs": (".gph", ".clq", ".col", ".gr", ".dimacs", ".mis"),
    "tsplib": (".tsp", ".atsp", ".vrp"),
    "lp": (".lp",),
    "mps": (".mps",),
    "qubo": (".qubo",),
    "qs": (".qs",),
    "cnf": (".cnf", ".wcnf"),
    "opb": (".opb", ".wbo"),
}


def detect(source: Source) -> str:
    if source.worksheet:
        return _of_sheet(source)
    start = [line[:1000] for line in source.lines[:2000] if line.strip()]
    # A program's variables and rows may bear any other format's keywords, so programs come first.
    if any(mps.KEYWORD.match(a) and re.match(r"\s*[NLGE]\s+\S+\s*$", b, re.IGNORECASE) for a, b in pairwise(start)):
        return "mps"
    ended = any(line.strip().lower() == "end" for line in source.lines[-100:])
    constrained = any(re.match(r"\s*(subject\s+to|s\.t\.|st\b)", line, re.IGNORECASE) for line in start)
    if (ended or constrained) and any(lp.SENSE.match(line) for line in start):
        return "lp"
    # Its objective may look like OPB's, which has neither that ending, nor such comments or declarations.
    if source.suffix == ".lp" or any(re.match(r"\s*(/[*/]|(int|bin|sec|free)\s)", line) for line in start):
        refuse_lp_solve(source)
    for name, keyword in _KEYWORDS.items():
        if any(keyword.match(line) for line in start):
            return name
    hinted = next((name for name, endings in _ENDINGS.items() if source.suffix in endings), None)
    if hinted in ("qubo", "qs", "cnf", "opb"):
        return hinted
    refuse_lp_solve(source)
    if _is_table(source):
        return _of_sheet(source)
    rows = list(below_title(source.words()))
    if rows and 2 * sum(bool(NUMBER.fullmatch(words[0])) for _, words in rows) > len(rows):
        return by_shape(source, rows, hinted)
    if hinted and hinted != "sac94":
        return hinted
    raise source.error(1, f"this is not a problem in a known format ({', '.join(FORMATS.built_in)}).")


def _of_sheet(source: Source) -> str:
    return "csv" if has_headings(source) or names_edges(source) else of_table(source, read_sheet(source).rows)


def _is_table(source: Source) -> bool:
    """Tabs and commas also occur in the formats of plain numbers, so there they need more evidence."""
    delimiter = delimiter_of(source)
    if source.suffix == ".csv" or delimiter in (";", "|") or (delimiter and has_headings(source)):
        return True
    lines = [line.strip() for line in source.lines[:200] if line.strip()]
    if delimiter == ",":
        return 2 * sum(bool(re.search(r",\D|\D,|,\d+,", line)) for line in lines) > len(lines)
    return delimiter == "\t" and all(line.count("\t") > 1 for line in lines[-3:]) and reads(source, "csv")
