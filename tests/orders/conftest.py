import pytest

from slackfree.pipeline.run import versions
from support.quick_providers import braket, ibm, no_backoff, one_ibm, one_stand_in, provider

__all__ = ["braket", "ibm", "no_backoff", "one_ibm", "one_stand_in", "provider"]


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to raise the algorithms' version."""

    def raise_version(number=99):
        monkeypatch.setitem(versions(), "algorithms", str(number))
        monkeypatch.setattr("slackfree.pipeline.run.ALGORITHMS", number)

    return raise_version
