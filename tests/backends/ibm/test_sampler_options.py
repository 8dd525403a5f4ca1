import json
from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import InputError, Settings, Store
from slackfree.backends.ibm.device import IbmDevice
from slackfree.backends.paid import Ledger

OPTIONS = {"problem": "1tc.8", "solver": "ramp", "shots": 100, "max_seconds": 60, "rate": 20, "reference_seconds": 0}
OFF = {"dynamical_decoupling": {"enable": False}}


def solve(ibm, **changes):
    return slackfree.solve(**OPTIONS | {"backend": ibm.backend} | changes)


def delays(task):
    return task["circuits"][0].count_ops().get("delay", 0)


def test_decoupling_is_on_unless_it_is_turned_off_which_is_another_purchase(ibm):
    solve(ibm)
    solve(ibm, sampler_options=OFF)
    solve(ibm, sampler_options=json.dumps(OFF, indent=2))
    decoupled, plain = ibm.tasks.values()
    assert delays(decoupled) > 0 == delays(plain)
    assert decoupled["circuits"][0].count_ops()["x"] > plain["circuits"][0].count_ops().get("x", 0)


def test_a_purchase_from_before_decoupling_is_the_same_purchase_and_is_sent_as_it_was(ibm, monkeypatch):
    terms = IbmDevice.terms
    with monkeypatch.context() as patch:
        patch.setattr(IbmDevice, "terms", lambda *arguments: terms(*arguments).with_billing(decoupled=False))
        before = solve(ibm)
    after = solve(ibm, reference_seconds=0.01)
    (task,) = ibm.tasks.values()
    assert after.run_id != before.run_id and after.task_arn == before.task_arn and not delays(task)
    assert len(Ledger(Store().folder).purchases()) == 1


def test_the_users_options_reach_the_job_and_a_longer_delay_its_price(ibm):
    slow = {"sampler_options": {"execution": {"rep_delay": 5e-4}}}
    assert solve(ibm, dry_run=True, **slow).qpu_seconds == pytest.approx(5 + 2 * 100 * 6e-4)
    solve(ibm, **slow)
    assert ibm.finish()["params"]["options"]["rep_delay"] == 5e-4


def test_twirled_shots_are_flipped_back(ibm):
    graph = slackfree.IndependentSet(np.ones(4), np.empty((0, 2)))
    twirled = {"twirling": {"enable_measure": True, "num_randomizations": 7}}
    options = {
        "problem": replace(graph, name="apart"),
        "solver": "vqe",
        "steps": 20,
        "depth": 0,
        "reference_seconds": 1,
    }
    result = solve(ibm, **options, sampler_options=twirled)
    assert ibm.finish()["shots"] == 15 and result.optimum_share > 0.8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("{twirling", "takes a JSON object"),
        ("[1]", "takes a JSON object"),
        ({"twirlng": {}}, "does not take twirlng"),
        ({"dynamical_decoupling": {"sequence_type": "ZZ"}}, "dynamical_decoupling.sequence_type"),
        ({"max_execution_time": 9000}, "the ledger sets it"),
        ({"environment": {"private": True}}, "cannot set environment"),
        ({"execution": {"meas_type": "kerneled"}}, "must be bits"),
        ({"twirling": {"enable_measure": True, "num_randomizations": 50, "shots_per_randomization": 50}}, "2,500"),
    ],
)
def test_options_that_would_break_the_job_or_its_cap_are_refused_before_anything_is_bought(ibm, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(ibm, sampler_options=options)
    assert not ibm.create_times


def test_options_are_refused_where_nothing_would_heed_them():
    with pytest.raises(InputError, match="is for a device of IBM's"):
        Settings(sampler_options=OFF)
