"""Writing a report: one page, and every table and figure as files of their own."""

import json
from collections.abc import Iterator
from contextlib import suppress

from slackfree.basics import Folder
from slackfree.report import markup
from slackfree.report.assembly import Report
from slackfree.report.html import MAX_ROWS as MAX_ROWS
from slackfree.report.html import data_url as data_url
from slackfree.report.html import render
from slackfree.report.stamp import STAMP

MAX_GROUPS = 12
"""The page shows this many sets of settings of a problem. The files hold all."""


def page(report: Report) -> str:
    return render("report.html", report=report, max_groups=MAX_GROUPS, has_files=True)


def _contents(report: Report) -> Iterator[tuple[str, bytes]]:
    for table in report.tables:
        for ending, write in (("csv", markup.as_csv), ("md", markup.as_markdown), ("tex", markup.as_latex)):
            yield f"tables/{table.name}.{ending}", write(table).encode()
    yield "tables/all.tex", markup.latex_document(report.tables).encode()
    for picture in report.pictures:
        yield f"figures/{picture.name}.svg", picture.svg
        yield f"figures/{picture.name}.pdf", picture.pdf
    yield "index.html", page(report).encode()


def write_report(report: Report, folder: Folder) -> str:
    """Returns the page's location. Files of an earlier report are removed, and nothing else is."""
    earlier: set[str] = set()
    with suppress(ValueError, TypeError):
        earlier = set(json.loads((folder.read(".work/files.json") or (b"[]", ""))[0]))
    written = []
    folder.write(STAMP, b"")
    for name, content in _contents(report):
        folder.write(name, content)
        written.append(name)
    for name in earlier.intersection(folder.names("tables") + folder.names("figures")).difference(written):
        folder.remove(name)
    folder.write(".work/files.json", json.dumps(written).encode())
    folder.write(STAMP, "\n".join([report.stamp, *written]).encode())
    return f"{folder.location}/index.html"
