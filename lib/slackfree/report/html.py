"""Pages that work offline. A user's text is escaped, and only the script that sorts the tables may run."""

import base64
import hashlib
from importlib.resources import files
from typing import Any

import jinja2

from slackfree.report import headings
from slackfree.report.figures.canvas import AnyPicture

MAX_ROWS = 200
"""A page shows this many rows of a table."""


def data_url(picture: AnyPicture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture.svg).decode()


def render(template: str, **content: Any) -> str:
    loader = jinja2.PackageLoader("slackfree.report", "pages")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    filters = (data_url, headings.plain_headings, headings.plain_title, headings.plain_note)
    environment.filters |= {each.__name__: each for each in filters}
    script = files("slackfree.report").joinpath("pages/sorting.js").read_text(encoding="utf-8")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    shared = {"script": script, "script_hash": script_hash, "max_rows": MAX_ROWS, "cell_words": headings.CELLS}
    return environment.get_template(template).render(shared | content)
