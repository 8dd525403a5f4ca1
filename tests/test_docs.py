"""The manual's examples run, and its tables name what exists."""

import json
import os
import re
import shlex
from dataclasses import fields

import pytest

from slackfree import Result, Settings
from slackfree.basics.spending import Spending
from support.fixtures import ROOT
from support.pages import blocks
from support.processes import finished

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
@pytest.mark.slow
def test_python_examples_run(page, tmp_path):
    """The examples assert their own results."""
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    finished("python", "example.py", env=os.environ | {"PYTHONPATH": str(tmp_path)})


@pytest.mark.slow
def test_the_tutorial_runs(api, cli, tmp_path):
    tutorial = ROOT / "docs/tutorial.md"
    (tmp_path / "hike.csv").write_text(blocks(tutorial, "csv")[0])
    (tmp_path / "depots.lp").write_text(blocks(tutorial, "lp")[0])
    commands = [shlex.split(line, comments=True) for block in blocks(tutorial, "sh") for line in block.splitlines()]
    outcomes = [cli(*arguments) for program, *arguments in commands if program == "slackfree"]
    assert [outcome.status for outcome in outcomes] == [0] * len(commands), outcomes
    printed = [outcome.out for outcome in outcomes]
    for shown in blocks(tutorial, "text"):
        assert any(shown.splitlines()[0] in out for out in printed)
    assert (tmp_path / "results/report/index.html").exists()


def test_the_readmes_model_prints_what_the_readme_shows(cli, tmp_path):
    (tmp_path / "crew.lp").write_text(blocks(ROOT / "README.md", "lp")[0])
    _command, *shown = blocks(ROOT / "README.md", "text")[0].splitlines()
    assert set(shown) - set(cli("solve", "crew.lp").out.splitlines()) == {"  …"}


def test_the_notebook_runs_and_stores_nothing(tmp_path, capsys):
    """Its cells assert their own results, and AWS's address leads nowhere."""
    names = {}
    for cell in json.loads((ROOT / "docs/notebook.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert "USD 2.40" in capsys.readouterr().out and not list(tmp_path.iterdir())


def test_every_field_and_option_is_in_the_manual():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert not [field.name for field in fields(Result) if f"`{field.name}`" not in text]
    flags = [name.replace("_", "-") for name in (*Settings.model_fields, *Spending.model_fields)]
    assert not [flag for flag in flags if not re.search(f"`--(no-)?{flag}[` ]", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]
