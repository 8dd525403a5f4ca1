import pytest

from slackfree.pipeline.run import versions
from support.quick_providers import braket, no_backoff, one_stand_in

__all__ = ["braket", "no_backoff", "one_stand_in"]


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to raise the algorithms' version."""

    def raise_version():
        monkeypatch.setitem(versions(), "algorithms", "99")
        monkeypatch.setattr("slackfree.pipeline.run.ALGORITHMS", 99)

    return raise_version
