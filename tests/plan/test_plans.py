from pathlib import Path

import pytest

from slackfree.api import prepare
from slackfree.plan.grid import Grid
from slackfree.plan.plan import Plan
from support.samples import KNAPSACK, SAMPLES


def test_a_baseline_runs_once_whatever_the_encodings():
    runs = list(Plan(["TSP-1"], Grid(method=["slack", "bundle"], encoding=["hinge", "lagrangian"], seed=5, seeds=2)))
    assert len({run.id for run in runs}) == len(runs) == 6
    assert {run.settings.seed for run in runs} == {5, 6} and len({run.dual_id for run in runs} - {None}) == 1


def test_the_suites_have_their_sizes_and_options_override_them(data):
    assert [len(list(Plan([name], Grid(), str(data)))) for name in ("paper", "scale")] == [25 * 13, 47]
    assert len(list(Plan(["paper"], Grid(encoding="hinge"), str(data)))) == 25 * 7


def test_a_run_is_named_by_content_and_settings_not_by_its_file():
    for name in ("a.dat", "b.dat"):
        Path(name).write_text(KNAPSACK)
    Path("c.dat").write_text(KNAPSACK.replace("13", "14"))
    assert prepare("a.dat").id == prepare("b.dat").id != prepare("c.dat").id
    assert prepare("a.dat").id != prepare("a.dat", backend="aer").id
    assert prepare("a.dat").training_id == prepare("a.dat", backend="aer", shots=5).training_id


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mine.toml", 'instances = ["files/*.dat", "1tc.8"]\n[grid]\ndepth = [0, 2]\ndual-calls = 9\n'),
        ("mine.yaml", "instances: [files/*.dat, 1tc.8]\ngrid: {depth: [0, 2], dual_calls: 9}\n"),
    ],
)
def test_a_suite_file_has_globs_relative_to_itself_and_a_grid(name, text):
    Path("suites/files").mkdir(parents=True)
    Path("suites/files/a.dat").write_text(KNAPSACK)
    Path("suites", name).write_text(text)
    found = [
        (r.problem.name, r.settings.depth, r.settings.dual_calls, r.suites) for r in Plan([f"suites/{name}"], Grid())
    ]
    assert found == [(instance, depth, 9, ("mine",)) for instance in ("a", "1tc.8") for depth in (0, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('instnces = ["1tc.8"]', "did you mean 'instances'"),
        ('instances = ["1tc.8"]\n[grid]\nmetod = "bundle"', "did you mean 'method'"),
        ('instances = ["1tc.8"]\nshots = 5', "belongs under 'grid'"),
        ('instances = ["none/*.dat"]', "matches no file"),
        ("instances = [", "not valid TOML"),
    ],
)
def test_a_bad_suite_file_is_refused(cli, text, message):
    Path("mine.toml").write_text(text)
    assert message in cli("bench", "mine.toml").refusal()


def aliases_of_aliases(first, further):
    """Six levels stand for some 600,000 values: past the limit, yet harmless to a reader without one."""
    levels = [f"  a{k}: &a{k} " + further % ", ".join([f"*a{k - 1}"] * 9) for k in range(1, 7)]
    return "\n".join(["instances: 1tc.8", "grid:", f"  a0: &a0 {first}", *levels])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (aliases_of_aliases("[1]", "[%s]"), "aliases in the value on line 8 repeat more than"),
        (aliases_of_aliases("{depth: 1}", "{<<: [%s]}"), "aliases in the value on line 8 repeat more than"),
        ("instances: &all [*all]", "aliases in the value on line 1"),
        ("instances: [[1tc.8]]", "'instances' takes a list of single values"),
        (f"instances: 1tc.8\ngrid: {{shots: &n {[*range(1, 102)]}, steps: *n, seed: *n}}", "1,030,301 combinations"),
    ],
    ids=["lists", "merges", "a circle", "nested", "a vast grid"],
)
def test_a_short_suite_that_stands_for_a_vast_one_is_refused(cli, text, message):
    Path("mine.yaml").write_text(text)
    assert message in cli("bench", "mine.yaml").refusal()


def test_an_ordinary_alias_is_read():
    Path("mine.yaml").write_text("instances: 1tc.8\ngrid: {depth: &few [1, 2], steps: *few}")
    assert len(list(Plan(["mine.yaml"], Grid()))) == 4


def test_a_folder_stands_for_its_instance_files():
    Path("in").mkdir()
    for name in ("box.tsp", "path.clq"):
        Path("in", name).write_text(SAMPLES[name][0])
    Path("in/README.md").write_text("Notes")
    assert [run.problem.name for run in Plan(["in"], Grid())] == ["box", "path"]
