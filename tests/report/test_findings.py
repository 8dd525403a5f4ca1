"""What the report concludes from made-up rows, against figures worked out by hand or by SciPy."""

import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy import stats

from slackfree import Store
from slackfree.api import prepare
from slackfree.pipeline import Record, compute
from slackfree.report import assemble, load
from slackfree.report.figures import canvas
from slackfree.report.figures.progress import profile
from slackfree.report.figures.rounds import mean_curve
from support.fixtures import ROOT
from support.stores import record


@pytest.fixture(autouse=True)
def unsaved_figures(monkeypatch):
    monkeypatch.setattr(canvas, "picture", lambda name, caption, figure: canvas.Picture(name, caption, b"", b""))


class Shown:
    def __init__(self, *records, store=None):
        (store := store or Store()).add(records)
        self.report = assemble([store], load([store]), brief=True)
        self.opening = " ".join(text for _, text in self.report.findings)

    def __getitem__(self, ending):
        (table,) = (table for table in self.report.tables if table.name.endswith(ending))
        return [dict(zip(table.headings, (e.text + e.marks for e in row), strict=True)) for row in table.rows]


def trained(seen, **more):
    return {"training_samples": 50, "training_raw_gap": seen, **more}


def disguised(made, solver):
    """The same row, as if from another solver."""
    settings = made.result.settings | {"solver": solver}
    return Record(replace(made.result, solver=solver, settings=settings, run_id=made.result.run_id + solver))


@pytest.mark.parametrize(
    ("fields", "column", "verdict"),
    [
        (trained(1.0), "1.00", "no better than training"),
        (trained(2.0), "2.00", "beats all three controls"),
        (trained(None), "--", "beats all three controls"),
        (trained(1.0, warm_raw_gap=0.5), "1.00", "no better than the warm start or training"),
        (
            trained(None, versions={"algorithms": "1"}),
            "not recorded",
            "beats random sampling; training was not recorded",
        ),
        (trained(None, solver="mine:solver"), "not recorded", "beats random sampling; training was not recorded"),
        ({}, "untrained", "beats both controls, untrained"),
    ],
)
def test_verdicts_are_worded_by_what_training_saw(fields, column, verdict):
    shown = Shown(*(record(gap=1.0, seed=seed, fields=fields) for seed in range(3)))
    (raw,) = shown["hinge-raw"]
    assert raw["training"] == shown["statistics"][0]["training"] == shown["repaired"][0]["training, raw"] == column
    assert ("‡" in raw["subgradient"]) == (column == "1.00")
    assert shown["overview"][0]["against the controls"] == verdict


@pytest.mark.parametrize(
    ("gap", "overview", "circuits"),
    [
        (1.0, "no better than the dives that chose its cores", "yes, but not its dives"),
        (2.0, "beats every control", "yes"),
    ],
)
def test_a_circuit_must_also_beat_the_dives_that_chose_its_cores(gap, overview, circuits):
    fields = trained(2.0, dive_raw_gap=gap, control_objectives={"dive": 100 - gap})
    shown = Shown(*(record(gap=1.0, seed=seed, fields=fields) for seed in range(3)))
    assert shown["overview"][0]["against the controls"] == overview
    assert shown["circuits"][0]["beats its control"] == circuits


def test_a_lead_that_seeds_could_explain_and_a_run_without_qubits_beat_nothing():
    runs = [record(gap=gap, seed=seed) for seed, gap in enumerate([0.0, 3.0, 6.0])]
    shown = Shown(*runs, record(depth=2, fields={"qubits": 0}), record(depth=3))
    verdicts = [row["against the controls"] for row in shown["overview"]]
    assert verdicts == [
        "leads its controls, but within noise",
        "needed no circuit",
        "leads its controls, in too few runs to rule out chance",
    ]


def test_the_first_releases_rows_beat_no_control_that_they_lack():
    store = Store(ROOT / "tests/store/format-1")
    shown = Shown(store=store)
    assert not any("three" in row["against the controls"] for row in shown["overview"])
    assert "not recorded" in {row["training"] for row in shown["overview"]}


def test_only_older_algorithms_show_as_a_variant():
    old = record(seed=1, dual_calls=1000, fields={"versions": {"algorithms": "1"}})
    assert [row["settings"] for row in Shown(record(), old)["overview"]] == [
        "Knapsack, simulator, hinge",
        "Knapsack, simulator, hinge, algorithms=1",
    ]


def test_qubits_saved_are_those_of_the_method_named():
    slack = record(gap=1.0, method="slack", fields={"qubits": 20, "slack_qubits": 20})
    (row,) = Shown(slack)["overview"]
    assert (row["best method"], row["qubits saved (%)"]) == ("slack", "0")
    shown = Shown(record(gap=3.0, fields={"slack_qubits": 20}))
    (row,) = shown["overview"]
    assert [row[k] for k in ("best method", "qubits saved (%)", "raw gap", "best baseline")] == [
        "subgradient", "75", "3.00", "1.00"
    ]  # fmt: skip
    assert "slack does best" in shown.opening


@pytest.mark.parametrize(
    ("fields", "flag", "words"),
    [({"reference_proven": False}, "unproved", "unproved on 1 instance"), ({"continuous": 2}, "bits + LP", "LP comp")],
)
def test_every_table_of_gaps_says_when_they_need_care(fields, flag, words):
    shown = Shown(*(record(gap=-2.0, method=method, fields=fields) for method in ("bundle", "lp")))
    of_gaps = [table for table in shown.report.tables if table.name != "story-qubits"]
    assert len(of_gaps) == 8 and words in shown.opening and words in shown.report.pictures[1].caption
    assert all(row[-1].text == flag for table in of_gaps for row in table.rows)


def test_methods_are_ranked_by_paired_intervals():
    gaps = {"bundle": [1, 2, 3, 4], "lp": [0, 4, 2, 5], "stochastic": [2, 3.1, 3.9, 5]}
    shown = Shown(*(record(gap=g, method=m, seed=s) for m, each in gaps.items() for s, g in enumerate(each)))
    rows = shown["ranking"]
    assert [(row["method"], row["place"]) for row in rows] == [
        ("bundle", "best"), ("lp", "within noise"), ("stochastic", "behind")
    ]  # fmt: skip
    ends = stats.ttest_rel(gaps["stochastic"], gaps["bundle"]).confidence_interval()
    assert [rows[2]["behind by at least"], rows[2]["at most"]] == [f"{end:.2f}" for end in ends]
    assert "bundle leads with a mean gap of 2.50%; lp is within noise" in shown.opening


def test_the_opening_says_when_a_mean_holds_runs_without_a_feasible_shot():
    assert "50.00%" in (opening := Shown(record(), record(gap=None, seed=1)).opening) and "1 of its 2 runs" in opening


def test_effort_to_the_optimum_has_exact_intervals():
    def tries(chance):
        return np.ceil(np.log(0.01) / np.log(1 - chance))

    runs = [record(gap=gap, seed=seed) for seed, gap in enumerate([0.0, 0.0, 1.0, None])]
    runs += [record("cb-6-1-1", gap, seed=seed, fields={"rounds": 3}) for seed, gap in enumerate([0.0, 1.0])]
    single, rounds, unseen = Shown(*runs, record("cb-7-1-1", 1.0, fields={"optimum_share": 0.0}))["optimum"]
    for unit, successes, trials in (("seconds", 2, 4), ("shots", 10, 1000)):
        least, most = stats.binomtest(successes, trials).proportion_ci()
        found = [float(single[unit + end]) for end in ("", " from", " to")]
        assert found == [tries(successes / trials), tries(most), tries(least)]
    assert rounds["shots"] == "21000" and (unseen["shots"], unseen["seconds to"]) == ("not seen", "not seen")


def test_duals_are_ranked_by_the_calls_that_bring_their_bound_close():
    traces = {"bundle": ([1, 4, 8], [150, 100.05, 100.0]), "lp": ([1, 50], [120, 100.0]), "stochastic": ([9], [103])}
    shown = Shown(
        *(
            replace(
                record(method=method, fields={"dual_id": method, "seconds_dual": 2.0 if method == "bundle" else 0.5}),
                trace={"calls": calls, "bounds": bounds},
            )
            for method, (calls, bounds) in traces.items()
        )
    )
    assert [(r["method"], r["oracle calls"], r["seconds"], r["at worst"]) for r in shown["bounds"]] == [
        ("bundle", "4", "1.000", "0.000"), ("lp", "50", "0.500", "0.000"),
        ("stochastic", "not seen", "not seen", "3.000")
    ]  # fmt: skip
    assert "all 3 methods tie" in shown.opening and "fewest calls from bundle, and soonest from lp" in shown.opening


def test_a_profile_holds_each_cost_over_the_least():
    found = profile({"a": [1, 8, inf], "b": [3, 2, inf]})
    assert json.dumps({k: v.tolist() for k, v in found.items()}) == json.dumps(
        {"a": [1.0, 4.0, inf], "b": [1.0, 3.0, inf]}
    )


def test_a_circuits_lead_is_over_its_stronger_control_and_stops_with_noise():
    gaps = {0.0: [1, 2, 1.5, 1], 0.003: [2, 2.5, 3, 2], 0.01: [3, 5, 4.5, 3]}
    runs = [
        disguised(record(gap=gap, seed=seed + round(rate * 1e4), fields=noise), "ramp")
        for rate, each in gaps.items()
        for noise in [{"platform": "emulated", "backend": f"noisy:{rate}", "error_rate": rate} if rate else {}]
        for seed, gap in enumerate(each)
    ]
    runs += [record(gap=1.0, seed=seed, fields=trained(1.0, held_rows=2)) for seed in range(3)]
    shown = Shown(*runs, record(solver="anneal"), record(seed=9, fields={"qubits": 0}))
    rows = shown["circuits"]
    assert [(r["circuit"], r["beats its control"], r["error (%)"], r["stops at error (%)"]) for r in rows] == [
        ("conserving", "yes, but not training", "0", "not tried"),
        ("ramp", "yes", "0", "0.3 to 1"),
        ("ramp", "yes", "0.3", ""),
        ("ramp", "within noise", "1", ""),
    ]
    ends = stats.ttest_rel([4] * 4, gaps[0.003]).confidence_interval()
    assert [rows[2][k] for k in ("lead", "from", "to")] == [f"{value:.2f}" for value in (1.625, *ends)]
    assert "The ramp circuit is shown to beat random sampling and its warm start in 2 of 3 settings" in shown.opening
    assert "in 1 of 1 setting, and its own classical training in 0." in shown.opening


def test_atoms_and_gates_are_compared_on_the_graphs_that_both_ran():
    atoms = disguised(record("1tc.8", 25.0, shots=100, fields={"rounds": 4, "cost_usd": 5.2}), "adiabatic")
    shown = Shown(atoms, record("1tc.8"), record("1tc.16"))
    assert [(r["graph"], r["machine"], r["raw gap"], r["shots"], r["USD"]) for r in shown["atoms"]] == [
        ("1tc.8", "atoms", "25.00", "400", "5.20"),
        ("1tc.8", "gates", "0.00", "1000", "0.00"),
    ]
    assert shown["spending"][0]["shots"] == "400"


def test_curves_of_rounds_add_up_effort_and_keep_a_finished_runs_gap():
    runs = [[{"shots": 10, "raw_gap": gap} for gap in (None, 8.0, 2.0)], [{"shots": 15, "raw_gap": 4.0}]]
    assert [each.tolist() for each in mean_curve(runs, "shots", "raw_gap")] == [[15, 20, 30], [52, 6, 3]]


def test_runs_without_controls_are_not_said_to_beat_any():
    runs = [prepare("cb-30-3-1", solver="ramp", qubits=8, rounds=2, seed=seed, controls=False) for seed in range(3)]
    opening = Shown(*(compute(run)[1] for run in runs)).opening
    assert "no win is claimed" in opening and "beats" not in opening
