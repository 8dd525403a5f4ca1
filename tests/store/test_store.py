import errno
import os
import random
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest

from slackfree import InputError, RunError, Store
from slackfree.backends.paid.limits import FixedLimits
from slackfree.basics.errors import Notice
from slackfree.orders.processor import OrderProcessor
from slackfree.store import bucket as s3
from slackfree.store.folder import open_folder
from support.devices import QPU
from support.stores import record, rows


@pytest.fixture(params=["folder", "s3"])
def location(request):
    return "results" if request.param == "folder" else request.getfixturevalue("bucket")


def small_store(location):
    store = Store(location)
    for table in (store.runs, store.parameters, store.counts):
        table.capacity = 7
    return store


def test_rival_writers_leave_each_row_once_in_few_files(location):
    records = [record(seed=seed) for seed in range(16)]

    def write(seed):
        store, mine = small_store(location), random.Random(seed).sample(records, len(records))
        for start in range(0, len(mine), 4):
            store.add(mine[start : start + 4])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, range(3)))
    store = Store(location)
    assert sorted(store.results(), key=lambda result: result.seed) == [entry.result for entry in records]
    assert len(store.folder.names("runs")) == 3 and len(store.counts.read()) == len(store.finished()) == 16


def test_a_pending_row_is_completed_in_place_and_a_finished_one_never_replaced(location):
    store = small_store(location)
    store.add([record(seed=seed, status="pending") for seed in range(10)])
    store.add([record(seed=2, gap=1.0, suites=["a"])])
    store.add([record(seed=2, status="failed", suites=["b"])])
    (done,) = [result for result in store.results() if result.status != "pending"]
    assert (done.raw_gap, done.suites, len(store.results())) == (1.0, ["a", "b"], 10)


def test_duckdb_and_pyarrow_open_the_folder_as_it_is():
    small_store("results").add([record(seed=seed, gap=float(seed)) for seed in range(10)])
    assert duckdb.sql("select sum(raw_gap) from 'results/runs/*.parquet'").fetchall() == [(45,)]
    assert len(rows()) == 10


@pytest.mark.parametrize("table", ["runs", "counts"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[:40] + b"\xff" * 9 + data[49:], lambda data: b""]
)
def test_a_damaged_file_is_named_and_set_aside_and_its_runs_are_redone(table, damage):
    records = [record(seed=seed) for seed in range(10)]
    small_store("results").add(records)
    victim = Path(f"results/{table}/000001.parquet")
    victim.write_bytes(damaged := damage(victim.read_bytes()))
    with pytest.warns(Notice, match=f"{table}/000001.parquet is damaged"):
        assert len(small_store("results").finished()) == 3
    assert [path.read_bytes() for path in Path("results/damaged").iterdir()] == [damaged]
    small_store("results").add(records)
    assert len(Store().finished()) == len(rows()) == 10


def test_a_full_disk_is_one_sentence_and_loses_nothing(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    store = Store()
    store.add([record()])
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space left"):
        store.add([record(seed=1)])
    assert len(rows()) == 1 and not list(Path("results/.work").glob("*.part"))


def test_a_newer_format_is_refused_and_left_alone(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("slackfree.store.schemas.FORMAT", 99)
        patch.setattr("slackfree.store.table.FORMAT", 99)
        Store().add([record()])
    with pytest.raises(InputError, match="format 99"):
        Store()
    Path("results/format.json").unlink()
    with pytest.raises(InputError, match="format 99"):
        Store().results()
    assert len(rows()) == 1


def test_a_lock_excludes_rivals(location):
    inside, overlaps = threading.Semaphore(1), []

    def hold(_):
        with open_folder(location).lock("shared"):
            overlaps.append(not inside.acquire(blocking=False))
            time.sleep(0.1)
            inside.release()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(hold, range(3)))
    assert overlaps == [False] * 3


def test_a_dead_holders_lease_is_taken_over(bucket, monkeypatch):
    monkeypatch.setattr(s3, "LEASE_SECONDS", 0.5)
    folder = open_folder(bucket)
    folder.write(".work/shared.lock", b"someone who died")
    with folder.lock("shared"):
        assert folder.read(".work/shared.lock")[0] != b"someone who died"


def test_a_store_of_format_1_opens_whole(braket, cli):
    shutil.copytree(Path(__file__).with_name("format-1"), "results")
    store = Store()
    results = {result.instance: result for result in store.results()}
    assert {name: result.status for name, result in results.items()} == {
        "cb-6-2-1": "ok",
        "TSP-1": "ok",
        "1tc.8": "pending",
    }
    assert sorted(results["TSP-1"].raw_solution) == [1, 2, 3, 4, 5] and results["1tc.8"].backend == QPU
    assert [len(table.read()) for table in (store.traces, store.parameters, store.counts)] == [3, 3, 3]
    assert cli("report").status == 0
    # Its QPU task was approved and never sent.
    braket.buckets += ("example-results",)
    OrderProcessor(store, FixedLimits()).wait(None, lambda records: None)
    assert [result.raw_objective for result in store.results([results["1tc.8"].run_id])] == [4]
