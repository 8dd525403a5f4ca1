"""Sweeps, against pandas and SciPy on the same rows."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import slackfree
from slackfree import Store
from slackfree.pipeline import Record, compute
from slackfree.plan import Grid, Plan
from slackfree.report import assemble, load
from slackfree.report.statistics.sweeps import sweeps

QUICK = {"method": "lp", "steps": 3, "pretrain": "none", "shots": 10, "restarts": 1}


def stored(sources, **grid):
    (store := Store()).add(compute(run)[1] for run in Plan(sources, Grid(**QUICK | grid)))
    return store


def found(store):
    return {
        sweep.setting: {series.name: [point.value for point in series.points] for series in sweep.series}
        for sweep in sweeps(load([store]))
    }


def test_a_sweep_has_one_table_with_its_intervals_and_controls_and_a_figure(cli):
    stored(["cb-14-2-1", "cb-14-2-2"], penalty=[0.25, 1, 4], seeds=4)
    printed = " ".join(cli("report").success().split())
    table = list(csv.DictReader(Path("results/report/tables/mdkp-simulator-by-penalty.csv").read_text().splitlines()))
    runs = slackfree.load("results").fillna({"raw_gap": 100, "uniform_raw_gap": 100})
    for row, (penalty, own) in zip(table, runs.groupby("penalty"), strict=True):
        low, high = stats.ttest_1samp(own.raw_gap, 0).confidence_interval()
        expected = [penalty, 8, own.raw_gap.mean(), max(low, 0), min(high, 100), own.uniform_raw_gap.mean()]
        assert [float(text) for text in list(row.values())[:6]] == pytest.approx(expected, abs=0.006)
    assert printed.startswith(f"By penalty, the mean gap over 2 instances is {table[0]['raw gap']}% at 0.25,")
    assert "This covers only the knapsack runs with the hinge encoding and " in printed
    assert "the best of 3 sets of settings" in printed and printed.count("Knapsack, simulator") == 1
    assert "random sampling" in Path("results/report/figures/mdkp-simulator-by-penalty.svg").read_text()
    assert list(Path("results/report/tables").glob("*-penalty-0p25-*raw.csv"))


def test_two_numbers_give_two_sweeps_with_a_series_for_each_value_of_the_other():
    assert found(stored(["cb-8-2-1"], depth=[1, 2], shots=[5, 10, 20])) == {
        "depth": {f"shots={shots}": [1, 2] for shots in (5, 10, 20)},
        "shots": {f"depth={depth}": [5, 10, 20] for depth in (1, 2)},
    }


def test_noise_is_a_number_even_where_the_ramps_depth_follows_it():
    backends = [f"noisy:ibm:fake_guadalupe{factor}" for factor in ("@0.01", "", "@4")]
    store = stored(["cb-20-2-1"], solver="ramp", qubits=5, backend=backends)
    assert slackfree.load(store).depth.nunique() > 1 and found(store) == {"noise": {"": [0.01, 1, 4]}}


def test_values_are_compared_on_the_same_instances_only():
    stored(["cb-8-2-1"], penalty=1)
    assert not found(stored(["cb-8-2-2"], penalty=2))
    (sweep,) = sweeps(load([stored(["cb-8-2-1"], penalty=2)]))
    assert [point.runs for point in sweep.series[0].points] == [1, 1]


def test_runs_of_a_changed_part_are_not_pooled_with_its_old_selfs():
    (new,) = stored(["cb-8-2-1"], method="support.plug_ins:harmonic", dual_calls=9).results()
    versions = new.versions | {"support.plug_ins:harmonic": "0123abcd"}
    Store().add([Record(replace(new, run_id="old", created="2020-01-01T00:00:00Z", versions=versions))])
    frame = load([Store()])
    assert frame.variant.str.endswith("earlier_code=0123abcd").tolist() == [False, True]
    assert len(assemble([Store()], frame).general[0].rows) == 2
