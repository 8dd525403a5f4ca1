"""Finding a file's format from its content. The file's ending only breaks ties."""

import re

from slackfree.basics import FORMATS, InputError
from slackfree.formats import graphs, knapsacks, lp, mps, tsplib
from slackfree.formats.numbers import below_title
from slackfree.formats.sheet import delimiter_of
from slackfree.formats.source import NUMBER, Source
from slackfree.formats.spreadsheet import has_headings

_KEYWORDS = {
    "tsplib": tsplib.KEYWORD,
    "dimacs": re.compile(graphs.HEADER.pattern + r"|\s*e\s+\d+\s+\d+\s*$", re.IGNORECASE),
    "mps": mps.KEYWORD,
    "mknap2": knapsacks.BLOCK,
}
_ENDINGS = {
    "sac94": (".dat",),
    "metis": (".graph", ".metis"),
    "edgelist": (".edgelist", ".edges", ".el"),
    "dimacs": (".gph", ".clq", ".col", ".gr", ".dimacs", ".mis"),
    "tsplib": (".tsp", ".atsp"),
    "lp": (".lp",),
    "mps": (".mps",),
}


def detect(source: Source) -> str:
    start = source.lines[:2000]
    for name, keyword in _KEYWORDS.items():
        if any(keyword.match(line) for line in start):
            return name
    hinted = next((name for name, endings in _ENDINGS.items() if source.suffix in endings), None)
    ended = any(line.strip().lower() == "end" for line in source.lines[-100:])
    constrained = any(re.match(r"\s*(subject\s+to|s\.t\.|st\b)", line, re.IGNORECASE) for line in start)
    if (ended or constrained) and any(lp.SENSE.match(line) for line in start):
        return "lp"
    if _is_table(source):
        return "csv"
    lines = [words for _, words in below_title(source.words())]
    if lines and 2 * sum(bool(NUMBER.fullmatch(words[0])) for words in lines) > len(lines):
        return _by_shape(source, lines, hinted)
    if hinted and hinted != "sac94":
        return hinted
    raise source.error(None, f"this is not a problem in a known format ({', '.join(FORMATS.built_in)}).")


def _is_table(source: Source) -> bool:
    """Tabs and commas also occur in the formats of plain numbers, so there they need more evidence."""
    delimiter = delimiter_of(source)
    if source.suffix == ".csv" or delimiter in (";", "|") or (delimiter and has_headings(source)):
        return True
    lines = [line.strip() for line in source.lines[:200] if line.strip()]
    if delimiter == ",":
        return 2 * sum(bool(re.search(r",\D|\D,|,\d+,", line)) for line in lines) > len(lines)
    return delimiter == "\t" and all(line.count("\t") > 1 for line in lines[-3:]) and _reads(source, "csv")


def _by_shape(source: Source, lines: list[list[str]], hinted: str | None) -> str:
    """Tell apart the formats that are nothing but numbers."""
    first = lines[0]
    if len(first) == 1:
        return "sac94" if hinted == "sac94" and _reads(source, "sac94") and not _reads(source, "orlib") else "orlib"
    fits = [name for name in ("sac94", "metis") if _reads(source, name)]
    pairs = [words for words in lines if len(words) == 2 or (len(words) > 2 and words[2].startswith("{"))]
    if len(pairs) == len(lines) and hinted not in ("sac94", "metis"):
        fits.append("edgelist")
        if hinted != "edgelist" and len(fits) == 1 and _looks_like_counts(lines):
            raise source.error(
                None,
                f"the first line, {' '.join(first)!r}, may be an edge or the counts of vertices and edges; "
                "delete it, or pass --format edgelist if it is an edge.",
            )
    if hinted in fits or (not fits and hinted in ("sac94", "metis", "edgelist")):
        return str(hinted)
    if len(fits) > 1:
        raise source.error(None, f"the numbers fit both {fits[0]} and {fits[1]}; choose with --format.")
    if fits:
        return fits[0]
    # Nothing fits: choose the reader whose complaint will make the most sense.
    if 2 * len(pairs) > len(lines) and len(first) == 2:
        return "edgelist"
    if len(first) == 3 and all(len(words) == 3 for words in lines) and len(lines) > 1 and first[0] != "3":
        return "edgelist"
    return "metis" if len(first) == 2 else "sac94"


def _reads(source: Source, name: str) -> bool:
    try:
        FORMATS.load(name)(source)
    except InputError:
        return False
    return True


def _looks_like_counts(lines: list[list[str]]) -> bool:
    (vertices, edges, *_), rest = lines[0], lines[1:]
    if edges != str(len(rest)) or not re.fullmatch("[0-9]{1,18}", vertices):
        return False
    return len({word for words in rest for word in words[:2]}) <= int(vertices)
