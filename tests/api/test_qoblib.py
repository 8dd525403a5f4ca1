import csv
import hashlib
import json
import lzma
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import slackfree
from slackfree.api import export_qoblib, prepare
from slackfree.basics import Notice
from slackfree.pipeline import Record
from slackfree.plan import Grid, Plan, download
from slackfree.reference import find_reference

PATH = "p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n"
FILES = {
    "07-independentset/instances/path.gph": PATH,
    "01-marketsplit/instances/ms_tiny.dat": "2 4\n1 2 3 4 5\n4 3 1 1 5\n",
    "02-labs/models/any/lp_files/labs003.lp": "Minimize\n x#3 + x#1 + x#2\nSubject To\nBinaries\n x#3 x#1 x#2\nEnd\n",
}


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("SLACKFREE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SLACKFREE_QOBLIB_URL", "file-system-only://")
    for name, text in FILES.items():
        (Path("QOBLIB") / name).parent.mkdir(parents=True)
        (Path("QOBLIB") / name).write_text(text)


def store(file, answers, store="results", fields=None, **settings):
    """A run for each `(solution, objective)`, or an infeasible one for None."""
    records = []
    for seed, answer in enumerate(answers):
        run = prepare(next(Path("QOBLIB").rglob(file)), seed=seed, **settings)
        found = {"raw_solution": answer[0], "raw_objective": answer[1], "raw_gap": 0.0} if answer else {}
        times = {"seconds_dual": 1.0, "seconds_train": 2.0 + seed, "seconds_sample": 0.5}
        result = run.result("ok" if answer else "infeasible", qubits=4, training_raw_gap=0.0, **found, **times)
        records.append(Record(replace(result, **(fields or {}))))
    slackfree.Store(store).add(records)


def exported():
    (folder,) = export_qoblib("results", "out", "QOBLIB")
    text = (folder / f"{folder.name}_summary.csv").read_text(encoding="utf-8")
    (row,) = csv.DictReader(text.splitlines())
    return folder, row, [path.read_text() for path in sorted(folder.glob("solutions/*"))]


def test_a_submission_counts_every_run_and_all_the_classical_time():
    store("path.gph", [([1, 3], 2), None, ([2], 1), ([1, 4], 2), ([4], 1)], fields={"dual_bound": 2.4})
    folder, row, solutions = exported()
    series = json.loads((folder / "path_objective_time_series.json").read_text())
    assert series[:2] == [[{"Time": 3.5, "Incumbent": 2}], []] and len(series) == 5
    assert folder.parts[:3] == ("out", "07-independentset", "submissions") and folder.name == "path"
    assert solutions == ["1\n0\n1\n0\n", "0\n1\n0\n0\n", "1\n0\n0\n1\n", "0\n0\n0\n1\n"]
    expected = {
        "Problem": "path", "Submitter": "", "Best Objective Value": "2", "Optimality Bound": "2", "# Runs": "5",
        "# Feasible Runs": "4", "# Successful Runs": "2", "Paradigm": "Quantum Simulator", "Total Runtime": "5.500",
        "CPU Runtime": "5.500", "QPU Runtime": "N/A", "# Decision Variables": "4", "# Non-Zero Coefficients": "10",
    }  # fmt: skip
    assert expected.items() <= row.items() and len(row) == 30
    assert "no quantum hardware" in row["Remarks"] and "already seen as good a solution in 4 of 5" in row["Remarks"]
    assert "## AI disclosure" in (folder.parent / "README.md").read_text()
    with pytest.raises(slackfree.InputError, match="exists already"):
        exported()


@pytest.mark.parametrize(
    ("options", "paradigm", "total"),
    [
        ({"solver": "anneal"}, "Classical", "5.500"),
        ({"fields": {"qubits": 0}}, "Classical", "5.500"),
        ({"fields": {"platform": "emulated"}}, "Quantum Simulator", "5.500"),
        ({"fields": {"platform": "hardware"}}, "Quantum Hardware", ""),
    ],
)
def test_only_hardware_is_called_hardware(options, paradigm, total):
    store("ms_tiny.dat", [({"x1": 1, "x2": 0, "x3": 0, "x4": 1}, 0)] * 5, **options)
    _, row, solutions = exported()
    assert (row["Paradigm"], row["Total Runtime"], solutions[0]) == (paradigm, total, "1\n0\n0\n1\n")


def test_a_sequence_is_written_in_order_with_its_own_energy():
    store("labs003.lp", [({"x#3": 0, "x#1": 1, "x#2": 1}, 2)] * 5)
    _, row, solutions = exported()
    assert (row["Best Objective Value"], solutions[0]) == ("1", "1\n1\n0\n")


@pytest.mark.parametrize(
    ("file", "answer", "fields", "cause"),
    [
        ("path.gph", ([1, 2], 2), None, "both ends of an edge"),
        ("path.gph", ([1, 3], 3), None, "worth 2, and not the stored 3"),
        ("path.gph", ([1, 9], 2), None, "does not fit"),
        ("path.gph", ([1, 3], 2), {"dual_bound": 1.5}, "contradicts"),
        ("ms_tiny.dat", ({"x1": 1, "x2": 1, "x3": 0, "x4": 0}, 0), None, "breaks a row"),
        ("path.gph", None, None, "no feasible run"),
        ("path.gph", ([1, 3], 2), {"status": "failed"}, "gave no shots"),
        ("path.gph", ([1, 3], 2), {"model_id": "another"}, "no run of a QOBLIB instance"),
    ],
)
def test_what_does_not_hold_is_never_written(file, answer, fields, cause):
    store(file, [answer] * 5, fields=fields)
    with pytest.raises(slackfree.InputError, match=cause):
        exported()
    assert not Path("out").exists()


def test_settings_are_never_pooled_and_too_few_runs_are_left_out():
    store("path.gph", [([1], 1)] * 5, depth=1)
    store("path.gph", [([1, 3], 2)] * 4, depth=2)
    with pytest.warns(Notice, match="4 of the 5 runs"):
        assert exported()[1]["Best Objective Value"] == "1"


def test_a_packed_file_is_downloaded_once_and_only_with_the_right_checksum(tmp_path, monkeypatch):
    Path("QOBLIB/path.gph.xz").write_bytes(lzma.compress(PATH.encode()))
    right = download.Pinned("path", "path.gph.xz", hashlib.sha256(PATH.encode()).hexdigest())
    wrong = replace(right, path="01-marketsplit/instances/ms_tiny.dat")
    handler = partial(SimpleHTTPRequestHandler, directory=Path("QOBLIB").absolute())
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("SLACKFREE_QOBLIB_URL", f"http://127.0.0.1:{server.server_port}")
        first = download.locate_qoblib(right, None)
        with pytest.raises(slackfree.InputError, match="checksum"):
            download.locate_qoblib(wrong, None)
        server.shutdown()
    assert download.locate_qoblib(right, None) == first and first.read_text() == PATH
    Path("QOBLIB/07-independentset/instances/path.gph").unlink()
    assert download.locate_qoblib(right, Path("QOBLIB")).name == "path.gph.xz"
    assert download.locate_qoblib(wrong, Path("QOBLIB")) is None


@pytest.mark.slow
def test_the_suite_has_its_best_known_values_and_exports_without_the_data(data):
    problems = {problem.name: problem for problem, _, _ in Plan(["qoblib"], Grid(), str(data)).entries}
    assert len(problems) == len(download.qoblib_files())
    assert {find_reference(problem, 0).source for problem in problems.values()} == {"published"}
    runs = [slackfree.solve(problems["labs006"], solver="anneal", steps=20, seed=seed) for seed in range(5)]
    slackfree.Store("results").add(map(Record, runs))
    (folder,) = export_qoblib("results", "out")
    header, row = csv.reader((folder / "labs006_summary.csv").read_text().splitlines())
    assert ",".join(header) == (data / "qoblib/template.csv").read_text().strip() and row[5] == "7"
    spins = [2 * np.loadtxt(path) - 1 for path in folder.glob("solutions/*")]
    assert min(sum((s[:-k] @ s[k:]) ** 2 for k in range(1, 6)) for s in spins) == 7


def test_a_folder_without_the_suites_files_is_refused():
    with pytest.raises(slackfree.InputError, match="none of the suite's QOBLIB files"):
        Plan(["qoblib"], Grid(), "QOBLIB")


@pytest.mark.slow
def test_a_search_of_a_network_is_written_by_name_with_each_improvement(data):
    from slackfree.pipeline import compute, run_of

    runs = [
        prepare(data / "programs/network05.lp.xz", seed=seed, rounds=4, qubits=20, controls=False) for seed in range(5)
    ]
    slackfree.Store("results").add([compute(run_of(run.problem, run.settings, run.backend))[1] for run in runs])
    (folder,) = export_qoblib("results", "out", data)
    (row,) = csv.DictReader((folder / "network05_summary.csv").read_text().splitlines())
    assert (row["# Binary Variables"], row["# Integer Variables"]) == ("20", "81")
    for k, series in enumerate(json.loads((folder / "network05_objective_time_series.json").read_text())):
        times, values = zip(*((point["Time"], point["Incumbent"]) for point in series), strict=True)
        assert list(times) == sorted(times) and list(values) == sorted(set(values), reverse=True)
        assert f"\nz {values[-1]:.0f}\n" in (folder / f"solutions/network05_solution_{k}.sol").read_text()


def test_the_librarys_own_best_routes_are_written_as_it_gives_them(data):
    from slackfree.api.qoblib_solutions import Instance

    program = slackfree.read(data / "programs/XSH-n20-k4-01.lp.xz")
    routes = [[10, 11, 7, 9, 6], [15, 2, 18, 1, 8], [17, 4, 5, 19, 3], [20, 12, 13, 14, 16]]
    arcs = {f"x#{u + 1}#{v + 1}" for route in routes for u, v in pairwise([0, *route, 0])}
    bits = np.array([name in arcs for name in program.variable_names()], dtype=np.uint8)
    objective = -program.values(bits[None])[0]
    row = prepare(program).result("ok", raw_solution=program.label(bits), raw_objective=objective)
    value, text = Instance("XSH", "09-routing", program).solution(row)
    assert value == 646 and text.startswith("Route #1: 10 11 7 9 6\n") and text.endswith("16\nCost 646\n")
