from pathlib import Path

import pytest

from slackfree import Store
from slackfree.report import is_current
from support.stores import record


@pytest.mark.slow
def test_a_report_is_current_only_while_it_shows_every_row_and_has_every_file(cli):
    store = Store()
    store.add([record(status="pending"), record("1tc.8", status="pending")])
    assert not is_current(store)
    for change in (
        lambda: store.add([record(status="failed")]),
        lambda: cli("report", "--problem", "mis"),
        Path("results/report/index.html").unlink,
        lambda: next(Path("results/report/tables").iterdir()).unlink(),
    ):
        cli("report")
        assert is_current(store)
        change()
        assert not is_current(store)
