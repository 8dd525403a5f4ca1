"""Whether a store's report already shows its rows, so that a rerun need not draw it again."""

import hashlib
from pathlib import Path

from slackfree.basics import Folder
from slackfree.report.statistics.frame import load
from slackfree.report.table import Frame
from slackfree.store import Store, open_folder

STAMP = ".work/stamp"


def stamp_of(frame: Frame) -> str:
    """A hash of the rows and of the code that draws them. A finished row never changes, but for its suites."""
    rows = frame[["run_id", "status", "created", "cost_usd", "rounds", "error"]].sort_values("run_id")
    stamp = hashlib.sha256(rows.to_json(orient="values").encode())
    for source in sorted(Path(__file__).parent.rglob("*")):
        if source.suffix in (".py", ".html", ".css", ".js", ".csv"):
            stamp.update(source.read_bytes())
    return stamp.hexdigest()


def shows(folder: Folder, frame: Frame) -> bool:
    stamp, *names = (folder.read(STAMP) or (b"", ""))[0].decode(errors="replace").split("\n")
    present = {*folder.names("tables"), *folder.names("figures"), folder.read("index.html") and "index.html"}
    return stamp == stamp_of(frame) and present >= set(names)


def is_current(store: Store) -> bool:
    return shows(open_folder(store.report_location), load([store]))
