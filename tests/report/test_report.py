import csv
import shutil
import subprocess
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import duckdb
import numpy as np
import pytest
from markdown_it import MarkdownIt
from scipy.stats import binom

from slackfree import Store
from slackfree.api import prepare
from slackfree.pipeline import compute
from slackfree.report import assemble, load, write_report
from slackfree.report.statistics.intervals import interval_rank
from slackfree.store import open_folder
from support.fixtures import missing
from support.samples import SAMPLES
from support.stores import record

NAMES = ["<script>x</script>", "=1+1", "a_b%&", "$\\frac{$ | [x](y) *北*"]


def table(name, folder="results/report"):
    with Path(folder, "tables", f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """Real runs under hostile names, and made-up ones with many seeds."""
    from dataclasses import replace

    store, random = Store(tmp_path_factory.mktemp("full")), np.random.default_rng(0)
    for number, name in enumerate(NAMES):
        problem = replace(prepare(f"cb-{8 + number}-2-1").problem, name=name)
        store.add(
            compute(prepare(problem, method=m, backend=b, steps=20))[1]
            for m in ("slack", "bundle")
            for b in ("local", "noisy")
        )
    store.add(
        record(f"TSP-{k}", None if random.random() < 0.25 else random.uniform(0, 9), method=method, seed=seed)
        for k in (1, 2, 3)
        for method in ("stochastic", "bundle")
        for seed in range(5 + k)
    )
    store.add([compute(prepare("cb-12-2-1", qubits=4, rounds=3, steps=5))[1]])
    store.add([record("1tc.8", 25.0), record("1tc.16", status="qubit_limit"), record("1tc.32", None)])
    write_report(assemble([store], load([store])), open_folder(store.report_location))
    return Path(store.folder.location)


def test_the_tables_equal_an_independent_query(full):
    expected = duckdb.sql(f"""
        select instance, method, median(coalesce(raw_gap, 1e99)), avg(coalesce(raw_gap, 100)), count(raw_gap)
        from '{full}/runs/*.parquet' where problem = 'tsp' group by all""").fetchall()
    raw = {row["instance"]: row for row in table("tsp-simulator-hinge-raw", full / "report")}
    spread = {(row["instance"], row["method"]): row for row in table("tsp-simulator-hinge-statistics", full / "report")}
    assert len(expected) == len(spread) == 6
    for instance, method, median, mean, feasible in expected:
        row = spread[instance, method]
        assert raw[instance][method] == row["median"] == (f"{median:.2f}" if median < 1e9 else "infeasible")
        assert (row["mean"], row["feasible"], row["shots for 99%"]) == (f"{mean:.2f}", str(feasible), "459")


def test_graphs_show_rsq_the_papers_marks_and_its_figures(full):
    found = table("mis-simulator-hinge-raw", full / "report")
    assert [(row["subgradient"], row["paper's best"]) for row in found] == [
        ("75.00", "100.00"),
        ("Q.L", "100.00"),
        ("infeasible", "83.33"),
    ]
    assert "match them only in size" in (full / "report/tables/tsp-simulator-hinge-paper.md").read_text()


def test_hostile_names_stay_text_in_every_format(full):
    report, name = full / "report", hostile(full)
    assert {row["instance"] for row in table(f"{name}-raw", report)} == {n.replace("=", "'=") for n in NAMES}
    html = MarkdownIt("commonmark").enable("table").render((report / f"tables/{name}-raw.md").read_text())
    cells = [row[0] for row in ElementTree.fromstring(f"<div>{html}</div>").iterfind(".//tbody/tr")]
    assert {cell.text for cell in cells} == set(NAMES) and not any(len(cell) for cell in cells)
    labels = {node.text for node in ElementTree.parse(next(report.glob("figures/mdkp-*-qubits.svg"))).iter()}
    assert set(NAMES) <= labels


def hostile(full):
    """The name of the comparison that holds those instances."""
    return next(full.glob("report/figures/mdkp-*-qubits.svg")).stem.removesuffix("-qubits")


def test_the_latex_compiles_with_names_as_text(full):
    latex = shutil.which("pdflatex") or missing("pdflatex")
    run = subprocess.run(
        [latex, "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
        cwd=full / "report/tables",
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-1500:]
    assert r"a\_b\%\&" in (full / f"report/tables/{hostile(full)}-raw.tex").read_text()


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_works_offline_and_fits_the_screen(full, browser, width):
    address = (full / "report/index.html").as_uri()
    browser.set_viewport_size({"width": width, "height": 800})
    browser.goto(address)
    assert not browser.errors and [url for url in browser.asked if not url.startswith("data:")] == [address]
    browser.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert browser.locator("script").count() == 1 and all(name in browser.inner_text("body") for name in NAMES)
    assert browser.evaluate("document.images.length > 8 && [...document.images].every(image => image.naturalWidth)")
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    assert "Knapsack, emulated noise" in browser.inner_text(".findings")


def test_every_figure_is_svg_and_pdf(full):
    figures = list(full.glob("report/figures/*.svg"))
    assert {path.stem.rpartition("-")[2] for path in figures if not path.stem.startswith("story")} == {
        "qubits", "gap", "time", "shots", "dual", "training", "profile", "rounds"
    }  # fmt: skip
    assert all(path.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for path in figures)


@pytest.mark.parametrize("count", [1, 5, 6, 20, 101])
def test_the_interval_has_its_stated_confidence(count):
    rank, confidence = interval_rank(count)
    assert confidence == pytest.approx(1 - 2 * binom.cdf(rank, count, 0.5))
    assert (confidence >= 0.95) == (count >= 6) and 1 - 2 * binom.cdf(rank + 1, count, 0.5) < 0.95


def test_different_settings_and_namesakes_are_never_pooled(cli):
    Store().add([record(gap=1.0), record(gap=3.0, depth=2), record("cb-6-1-1", 5.0, name="cb-5-1-1")])
    out = cli("report").out
    assert "by depth" in out and all(gap in out for gap in ("1.00", "3.00", "5.00")) and "2.00" not in out


def test_filters_and_several_stores(cli):
    Store("a").add([record("TSP-1", status="failed", suites=["x"]), record("1tc.8", status="pending")])
    Store("b").add([record("TSP-1", status="failed", suites=["x"]), record(status="pending", backend="noisy")])
    today = datetime.now(UTC).date()
    for options, count in [
        ((), 3),
        (("--suite", "x"), 1),
        (("--problem", "mis"), 1),
        (("--backend", "local"), 2),
        (("--until", today), 3),
    ]:
        assert f"\n{count} run" in cli("report", "--store", "a", "--store", "b", "--out", "out", *options).out
    assert "No stored run matches" in cli("report", "--store", "a", "--since", "2999-01-01").out
    assert "nothing to rank" in Path("out/index.html").read_text()


def test_an_empty_or_missing_store_gives_a_sentence(cli):
    assert "no such store" in cli("report").refusal()
    Path("results").mkdir()
    assert cli("report").out == "The store holds no runs yet.\n"


def test_money_is_summed_and_stale_files_go_but_a_users_own_stay(cli):
    Store().add(
        [record(status="failed", seed=seed, fields={"cost_usd": 0.725}) for seed in range(2)]
        + [record("1tc.8", status="pending")]
    )
    cli("report")
    assert table("spending")[0]["USD"] == "1.45"
    Path("results/report/tables/mine.csv").write_text("mine")
    cli("report", "--problem", "mis")
    assert Path("results/report/tables/mine.csv").exists() and not Path("results/report/tables/spending.csv").exists()


@pytest.mark.parametrize(
    ("name", "label"),
    [("box.csv", "North"), ("matrix.csv", "A"), ("edges.csv", "ash"), ("items.csv", "7 of 7"), ("model.lp", "c")],
)
def test_plot_draws_the_answer(cli, name, label):
    Path(name).write_text(SAMPLES[name][0])
    assert cli("solve", name, "--plot", "answer.svg").status == 0
    assert label in {node.text for node in ElementTree.parse("answer.svg").iter()}
