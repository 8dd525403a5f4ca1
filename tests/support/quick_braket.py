"""The stand-in answers at once, so the pauses that spare the real service only cost the tests time."""

from functools import cache

import pytest
from botocore.loaders import create_loader

_one_loader = cache(create_loader)


@pytest.fixture(autouse=True)
def no_backoff(monkeypatch):
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    monkeypatch.setattr("slackfree.backends.braket.sending.BACKOFF_SECONDS", 0)
    monkeypatch.setattr("slackfree.backends.braket.buyer.CANCEL_SECONDS", 0)
    monkeypatch.setattr("slackfree.orders.desk.FIRST_PAUSE", 0.01)
    # Each test's session would otherwise parse the services' models anew.
    monkeypatch.setattr("botocore.session.create_loader", _one_loader)
    monkeypatch.setenv("SLACKFREE_SETTLE_SECONDS", "0.02")
