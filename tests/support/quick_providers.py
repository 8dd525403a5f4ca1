"""Tests of purchases, without the pauses that spare the real service and the work that each test would repeat."""

import pytest

from slackfree.duals import optimise
from support.braket_stand_in import StandIn

_duals = {}


def _one_dual(problem, settings):
    if (key := (problem.fingerprint, settings)) not in _duals:
        _duals[key] = optimise(problem, settings)
    return _duals[key]


@pytest.fixture(autouse=True)
def no_backoff(monkeypatch):
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    monkeypatch.setattr("slackfree.backends.paid.sending.BACKOFF_SECONDS", 0)
    monkeypatch.setattr("slackfree.backends.paid.buyer.CANCEL_SECONDS", 0)
    monkeypatch.setattr("slackfree.orders.processor.FIRST_PAUSE", 0.01)
    monkeypatch.setattr("slackfree.pipeline.steps.optimise", _one_dual)
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    monkeypatch.setenv("SLACKFREE_SETTLE_SECONDS", "0.02")


@pytest.fixture(scope="session")
def one_stand_in():
    with StandIn() as stand_in:
        yield stand_in


@pytest.fixture
def braket(one_stand_in, monkeypatch):
    """As new, but at the same address, so that the AWS clients are made once."""
    one_stand_in.__init__()
    return one_stand_in.named_by(monkeypatch)


@pytest.fixture(scope="session")
def one_ibm():
    from support.ibm_stand_in import IbmStandIn

    with IbmStandIn() as stand_in:
        yield stand_in


@pytest.fixture
def ibm(one_ibm, monkeypatch):
    one_ibm.__init__()
    return one_ibm.named_by(monkeypatch)


@pytest.fixture(params=["braket", "ibm"])
def provider(request):
    return request.getfixturevalue(request.param)
