"""The opening sentences against the tables, and those against an independent query of the store."""

import csv
import re
from pathlib import Path
from statistics import fmean

import duckdb
import pytest

import slackfree
from slackfree import Store
from slackfree.basics import Spending
from slackfree.pipeline import compute
from slackfree.plan import Grid, Plan, Work
from slackfree.report import assemble, load, write_report
from slackfree.report.assembly import part_on
from slackfree.report.statistics.intervals import Lead
from slackfree.store import open_folder
from support.devices import QPU

GRIDS = [
    (["cb-10-2-1", "cb-12-3-1", "TSP-2"], Grid(method=["slack", "lp"], steps=30, seeds=2)),
    (["cover-10-1"], Grid(method=["subgradient", "bundle", "dual-averaging"], dual_calls=20, qubits=8, steps=5)),
    (["cb-30-3-1", "cb-30-3-2"], Grid(solver="ramp", qubits=8, rounds=5, shots=20, seeds=2)),
]


class Told:
    def __init__(self, store):
        self.store, self.folder, self.report = store, Path(store.folder.location), assemble([store], load([store]))
        write_report(self.report, open_folder(store.report_location))

    def sentence(self, heading):
        return next(chapter.sentence for chapter in self.report.story if chapter.heading == heading)

    def table(self, name):
        return list(csv.DictReader((self.folder / f"report/tables/{name}.csv").read_text().splitlines()))

    def query(self, select, where):
        return duckdb.sql(f"select {select} from '{self.folder}/runs/*.parquet' where {where}").fetchall()


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("story"))
    for run in (run for sources, grid in GRIDS for run in Plan(sources, grid)):
        store.add([compute(run)[1]])
        store.problems.keep(run.problem)
    return Told(store)


def figures(sentence):
    return [float(text.replace(",", "")) for text in re.findall(r"(?<![\w.-])\d[\d,]*(?:\.\d+)?", sentence)]


def test_the_qubits_are_those_of_whole_models(told):
    rows = told.table("story-qubits")
    sums = [sum(int(row[column]) for row in rows) for column in ("qubits without", "qubits with slack")]
    assert figures(told.sentence("Qubits")) == [3, *sums]
    used = dict(told.query("method, sum(qubits)", "seed = 0 and method in ('lp', 'slack') group by all"))
    assert sums == [used["lp"], used["slack"]]


def test_the_gaps_are_means_over_the_same_instances(told):
    rows, columns = (
        told.table("story-gaps"),
        ("gap without slack (%)", "gap with slack (%)", "random sampling's gap (%)"),
    )
    means = [fmean([float(row[each]) for row in rows], [int(row["instances"]) for row in rows]) for each in columns]
    assert figures(told.sentence("Quality of the answers")) == pytest.approx([3, *means], abs=0.011)
    select = "method, [avg(coalesce(raw_gap, 100)), avg(coalesce(uniform_raw_gap, 100))]"
    gaps = dict(told.query(select, "method in ('lp', 'slack') group by all"))
    assert means == pytest.approx([gaps["lp"][0], gaps["slack"][0], gaps["lp"][1]], abs=0.011)


def test_the_first_and_the_last_dual_method_are_named(told):
    rows = {row.pop("method"): list(row.values()) for row in told.table("story-duals")}
    bounds = dict(told.query("method, dual_bound", "instance = 'cover-10-1'"))
    worst = min(bounds, key=bounds.get)
    assert rows[worst][1] == f"{100 * (1 - bounds[worst] / max(bounds.values())):.2f}"
    assert told.sentence("Prices") == (
        f"On cover-10-1, bundle comes within 0.1% of the best bound in {rows['bundle'][0]} steps, "
        f"while {worst} ends {rows[worst][1]}% away."
    )


def test_the_search_ends_at_the_rows_gaps(told):
    gaps = [float(row["mean gap (%)"]) for row in told.table("story-rounds")]
    assert figures(told.sentence("Search")) == [5, *gaps]
    means = ", ".join(f"avg(coalesce({kind}raw_gap, 100))" for kind in ("", "uniform_", "warm_", "twin_"))
    assert gaps == pytest.approx(told.query(means, "solver = 'ramp'")[0], abs=0.006)


def test_the_answer_is_the_best_stored_one(told):
    ((best,),) = told.query("min(raw_objective)", "instance = 'TSP-2'")
    assert told.sentence("The answer").startswith(f"TSP-2: the best answer found is {best:.0f},")


def test_a_problems_part_is_drawn_once_until_its_runs_change(told):
    frame, drawn = load([told.store]), {}
    early = part_on("tsp", [told.store], frame[frame.problem != "binary"], drawn=drawn)
    assert part_on("tsp", [told.store], frame, drawn=drawn) is early
    assert part_on("tsp", [told.store], frame[frame.seed == 0], drawn=drawn) is not early


def test_an_interval_never_reaches_past_what_two_gaps_can_differ_by():
    lead = Lead.of([100, 100, 0])
    assert (lead.low, lead.high) == (pytest.approx(-76.76, abs=0.01), 100) and Lead.of([-100, -100, 0]).low == -100


@pytest.mark.parametrize("width", [1280, 375])
def test_pictures_come_first_and_tables_are_folded_and_sortable(told, browser, width):
    browser.set_viewport_size({"width": width, "height": 700})
    browser.goto((told.folder / "report/index.html").as_uri())
    first = browser.locator(".story img").first.bounding_box()
    assert first["y"] + first["height"] < 700 and first["x"] + first["width"] <= width
    assert browser.locator(".story img").count() == 5 and not browser.locator("table:visible").count()

    browser.get_by_text("Qubits of each instance").click()
    table = browser.locator("#story-qubits")
    for order in (sorted, lambda values: sorted(values, reverse=True)):
        table.get_by_text("qubits without").click()
        values = list(map(int, table.locator("td:nth-child(3)").all_inner_texts()))
        assert values == order(values)
    assert not browser.errors and browser.evaluate("document.documentElement.scrollWidth") <= width
    assert not {"qubits S/NS", "coins", "from", "to", "raw gap"} & set(browser.locator("th").all_text_contents())


def test_one_runs_page_shows_its_answer_constraints_circuit_and_progress(cli, browser):
    Path("<b>kit.csv").write_text("item,profit,<i>kg\na,4,3\nb,5,4\nc,3,2\nd,6,5\ncapacity,,7\n")
    cli("solve", "<b>kit.csv", "--report", "run.html").success()
    browser.set_viewport_size({"width": 375, "height": 700})
    browser.goto(Path("run.html").absolute().as_uri())
    assert browser.locator(".story h2").all_inner_texts()[:4] == [
        "The answer",
        "Constraints",
        "The circuit",
        "Progress",
    ]
    assert "<i>kg has the highest price" in browser.inner_text(".story") and browser.inner_text("h1") == "<b>kit"
    assert browser.evaluate("[...document.images].every(image => image.naturalWidth)") and not browser.errors
    assert browser.evaluate("document.documentElement.scrollWidth") <= 375
    assert "must end in .html" in cli("solve", "1tc.8", "--report", "run.txt").refusal()


@pytest.mark.parametrize(
    "options, headings",
    [
        (
            {"problem": "cb-20-3-1", "solver": "ramp", "qubits": 5, "rounds": 2, "backend": QPU},
            ["The circuit", "Progress"],
        ),
        ({"problem": "king-3-1", "solver": "adiabatic"}, ["The answer"]),
        ({"problem": "lots-4-1", "qubits": 2, "rounds": 3, "reference_seconds": 0}, ["The answer", "Constraints"]),
        ({"problem": slackfree.BinaryProgram([1, 1], [[1, 1]], row_lower=3)}, ["Constraints"]),
        ({"problem": "1tc.8", "method": "slack", "solver": "exact"}, ["The answer"]),
    ],
    ids=["paid", "atoms", "no reference", "infeasible", "no circuit"],
)
def test_every_kind_of_run_has_a_page(braket, options, headings):
    slackfree.solve(**options, shots=50, max_cost=1, rate=20, report="run.html")
    assert all(f"<h2>{heading}</h2>" in Path("run.html").read_text() for heading in headings)


@pytest.mark.parametrize(
    "grid", [Grid(), Grid(method="slack"), Grid(solver="anneal"), Grid(qubits=10, backend="noisy")]
)
def test_the_default_suite_takes_the_options_that_it_always_took(grid):
    assert Work(Plan([], grid), Store(), Spending()).unfinished
