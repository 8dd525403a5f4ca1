"""Tables as CSV, Markdown and LaTeX. In each, a user's text stays text."""

import csv
import io
import re
import unicodedata
from functools import cache, lru_cache

from slackfree.basics import printable
from slackfree.report.headings import plain_headings
from slackfree.report.table import Table, TableCell

_NUMBER = re.compile(r"-?[0-9.]+(e[+-]?[0-9]+)?")
_TEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "†": r"\dag{}", "‡": r"\ddag{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "`": "{}`{}",
}  # fmt: skip
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=12mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\begin{document}
"""


def as_csv(table: Table) -> str:
    """A spreadsheet would run a cell that starts like a formula, so such a cell gets a leading apostrophe."""

    @cache
    def text(value: str) -> str:
        value = printable(value)
        return f"'{value}" if value.lstrip().startswith(tuple("=+-@")) else value

    @cache
    def figure(value: str) -> str:
        return "infeasible" if value == "--" else value if _NUMBER.fullmatch(value) else text(value)

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(text, table.headings))
    names = table.text_columns
    writer.writerows([text(e.text) for e in row[:names]] + [figure(e.text) for e in row[names:]] for row in table.rows)
    return out.getvalue()


@lru_cache(maxsize=4096)
def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$!#@:])", r"\\\1", printable(text))


def as_markdown(table: Table) -> str:
    def cell(entry: TableCell) -> str:
        text = markdown_text(entry.text)
        return (f"**{text}**" if entry.bold else text) + markdown_text(entry.marks)

    rules = ["---" if column < table.text_columns else "---:" for column in range(len(table.headings))]
    rows = [
        list(map(markdown_text, plain_headings(table))),
        rules,
        *([cell(entry) for entry in row] for row in table.rows),
    ]
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"### {markdown_text(table.title)}\n\n{body}\n\n{markdown_text(table.note)}".rstrip() + "\n"


@lru_cache(maxsize=4096)
def _tex(text: str) -> str:
    """Plain pdfLaTeX has few letters beyond ASCII, so accents are dropped and other scripts shown by code."""
    if _NUMBER.fullmatch(text) or text == "--":
        return text
    letters = (c for c in unicodedata.normalize("NFKD", printable(text)) if not unicodedata.combining(c))
    return "".join(_TEX.get(c, c if c.isascii() else f"U+{ord(c):04X}") for c in letters)


def as_latex(table: Table) -> str:
    """Needs booktabs and graphicx, and longtable if it has more rows than fit a page."""

    def cell(entry: TableCell, name: bool) -> str:
        text = _tex(entry.text).replace("--", "-{}-") if name else _tex(entry.text)
        return (rf"\textbf{{{text}}}" if entry.bold else text) + _tex(entry.marks)

    names, long = table.text_columns, len(table.rows) > 28
    columns = "l" * names + "r" * (len(table.headings) - names)
    caption = rf"\caption{{{_tex(table.title)}. {_tex(table.note)}}}"
    head = [r"\toprule", " & ".join(map(_tex, plain_headings(table))) + r" \\", r"\midrule"]
    body = [" & ".join(cell(entry, column < names) for column, entry in enumerate(row)) + r" \\" for row in table.rows]
    if long:
        lines = [
            r"{\tiny\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            caption + r" \\",
            *head,
            r"\endfirsthead",
        ]
        lines += [*head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}}"]
    else:
        lines = [
            r"\begin{table}[ht]",
            r"\centering",
            caption,
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        ]
        lines += [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule", r"\end{tabular}}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def latex_document(tables: list[Table]) -> str:
    """A document that inputs each table's file from its own folder."""
    return _PREAMBLE + "".join(f"\\input{{{table.name}}}\\clearpage\n" for table in tables) + "\\end{document}\n"
