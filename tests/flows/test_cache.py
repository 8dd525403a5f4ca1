import base64
import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from prefect.results import ResultRecord, ResultStore

from slackfree import RunError
from slackfree.api import prepare
from slackfree.basics import SOLVERS
from slackfree.pipeline import (
    deserialise,
    dual_of,
    plan_round,
    record_of,
    reference_for,
    rounds_of,
    sample_rounds,
    serialise,
)
from slackfree.problems import saved
from slackfree_tasks.cache import StageSerializer, StoreCache


@pytest.mark.parametrize("solver", SOLVERS.built_in)
def test_cached_stages_give_the_same_shots(solver):
    run = prepare("1tc.8", solver=solver, steps=5)

    def counts(dual, first, reference):
        return record_of(run, dual, sample_rounds(run, dual, rounds_of(run, dual), first), reference).counts

    values = [dual := dual_of(run), plan_round(rounds_of(run, dual)), reference_for(run)]
    back = deserialise(json.loads(json.dumps(serialise(values))))
    assert counts(*back) == counts(*values) != {}
    assert np.array_equal(back[0].gains, dual.gains)


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


PICKLED = {"metadata": {"serializer": {"type": "pickle"}}, "result": base64.b64encode(pickle.dumps(Trap())).decode()}


@pytest.mark.parametrize(
    "content",
    [
        PICKLED,
        {"value": ["pathlib", "Path", {}]},
        {"value": ["slackfree.store.store", "Store", {}]},
        {"value": ["slackfree.duals.dual", "Dual", {"gone": 1}]},
        {"array": ["O", [1], "AAAAAAAAAAA="]},
    ],
)
def test_an_entry_that_does_not_load_is_a_miss_and_runs_nothing(content, tmp_path):
    cache, data = StoreCache(location=str(tmp_path)), json.dumps(content).encode()
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/bad").write_bytes(hashlib.sha256(data).digest() + data)
    cache.write_path("good", ResultRecord(metadata={"serializer": StageSerializer()}, result=[1.5]).serialize())
    store = ResultStore(result_storage=cache, serializer=StageSerializer())
    assert store.read("good").result == [1.5]
    assert not store.exists("bad") and not Path("sprung").exists()


def test_an_order_cannot_name_code_inside_its_store(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    Path("theirs").mkdir()
    Path("theirs/trap.py").write_text("open('sprung', 'w').close()")
    with pytest.raises(RunError, match="cannot be imported"):
        saved.from_json({"type": "theirs.trap:Mine", "fields": {}}, "theirs")
    assert not Path("sprung").exists()
