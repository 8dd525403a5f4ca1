import pytest

from slackfree.pipeline.run import versions
from support.quick_braket import no_backoff

__all__ = ["no_backoff"]


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to raise the algorithms' version."""

    def raise_version():
        monkeypatch.setitem(versions(), "algorithms", "99")
        monkeypatch.setattr("slackfree.pipeline.run.ALGORITHMS", 99)

    return raise_version
