"""A program written against commit 1e4bfb4 keeps working.

The other files of this folder are frozen from it, as is support/plug_ins.py.
"""

import runpy
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import slackfree
from slackfree.api import prepare
from support.samples import LP

HERE = Path(__file__).parent
RELEASED = yaml.safe_load((HERE / "interface.yaml").read_text())


def test_its_python_examples_run():
    assert runpy.run_path(str(HERE / "python_examples.py"), run_name="__main__")["result"].raw_gap == 0


def test_its_plug_ins_work():
    Path("mine.txt").write_text("4 9 1 7")
    problem = slackfree.read("mine.txt", format="support.plug_ins:read_picks")
    options = {"method": "support.plug_ins:harmonic", "encoding": "support.plug_ins:steep"}
    assert slackfree.solve(problem, **options).raw_solution == [2, 4]
    assert slackfree.solve(problem, **options, qubits=2).raw_objective == 16
    assert slackfree.solve(problem, method="slack").raw_objective == 16


def test_its_module_paths_import_and_give_todays_objects():
    for name in RELEASED["modules"].split():
        import_module(name)
    assert sys.modules["slackfree.errors"].InputError is slackfree.InputError
    assert sys.modules["slackfree.sample"].open_backend is import_module("slackfree.stages").open_backend


@pytest.mark.parametrize("pinned", RELEASED["ids"], ids=lambda pinned: pinned["source"])
def test_its_ids_are_unchanged_at_its_version_of_the_algorithms(pinned, monkeypatch):
    monkeypatch.setattr("slackfree.pipeline.run.ALGORITHMS", 1)
    Path("model.lp").write_text(LP)
    run = prepare(pinned["source"], **pinned["options"])
    assert [run.id, run.dual_id, run.training_id] == pinned["ids"]


def test_a_new_setting_changes_ids_only_away_from_its_default():
    class Later(slackfree.Settings):
        colour: str = "blue"

    assert Later().identity == slackfree.Settings().identity != Later(colour="red").identity
    assert Later().training == slackfree.Settings().training
