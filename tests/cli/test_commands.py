import json
import re
import sys
from pathlib import Path

import pytest

from support.processes import finished
from support.samples import KNAPSACK

CONTRACT = """run_id instance problem sense variables method encoding solver backend depth shots seed status qubits
slack_qubits dual_bound closed_by_dual reference reference_proven raw_objective raw_gap raw_solution feasible_share
repaired_objective repaired_gap repaired_solution uniform_raw_gap uniform_repaired_gap warm_raw_gap warm_repaired_gap
training_samples seconds_dual seconds_train seconds_sample"""


def test_solve_prints_one_json_object_with_the_contracts_fields_and_stores_nothing():
    process = finished("slackfree", "solve", "cb-16-2-1", "--method", "cutting-plane", "--json")
    row = json.loads(process.out)
    assert set(CONTRACT.split()) <= row.keys() and process.err == "" and not list(Path().iterdir())
    assert (row["status"], row["raw_gap"], row["reference_source"]) == ("ok", 0, "highs")


def test_the_summary_gives_the_answer_the_bound_the_qubits_and_the_controls(cli):
    Path("items.dat").write_text(KNAPSACK)
    out = cli("solve", "items.dat").out
    assert all(
        part in out for part in ("23, which is optimal", "1, 2", "Bound", "4, against 11 with slack", "random sampling")
    )


def test_inspect_names_the_rows_that_a_circuit_would_hold(cli):
    rows = "a + b + c = 1\n d + e + f + g = 2\n 3 a + 2 d <= 4"
    Path("m.lp").write_text(f"Maximize\n a + b + c + d + e + f + g\nst\n {rows}\nBinary\n a b c d e f g\nEnd\n")
    facts = json.loads(cli("inspect", "m.lp", "--json").out)
    assert (facts["ansatz"], facts["held"]) == ("conserving", ["exactly 1 of a, b, c", "exactly 2 of d, e, f, g"])


def test_inspect(cli):
    facts = json.loads(cli("inspect", "TSP-8", "--json").out)
    assert (
        facts.items()
        >= {"instance": "TSP-8", "problem": "tsp", "sense": "min", "variables": 45, "slack_qubits": 100}.items()
    )


@pytest.mark.parametrize("command", ["solve", "bench"])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.dat"], "no such file"),
        (["x" * 300 + ".dat"], "cannot be read"),
        (["TSP-1", "--method", "bundel"], "did you mean 'bundle'"),
        (["TSP-1", "--method", "slack", "--encoding", "none"], "Unknown encoding"),
        (["TSP-1", "--method", "no.such:thing"], "cannot be imported"),
        (["TSP-1", "--backend", "moon"], "Unknown backend"),
        (["TSP-1", "--backend", "noisy:absent.json"], "no such file"),
        (["TSP-1", "--backend", "braket:moon"], "no device's ARN"),
        (["TSP-1", "--backend", "aer", "--solver", "exact"], "no circuit"),
        (["TSP-1", "--depth", "5"], "0 to 4"),
        (["TSP-1", "--shots", "0"], "shots"),
        (["TSP-1", "--seed", "-1"], "seed"),
        (["TSP-1", "--qubits", "some"], "qubits"),
        (["TSP-1", "--qubits", "device"], "fixed size"),
        (["TSP-1", "--format", "xml"], "Unknown format"),
        (["TSP-1", "--complement"], "applies to graphs"),
        (["TSP-1", "--colour"], "No such option"),
    ],
)
def test_bad_input_gets_one_sentence_before_any_work(cli, command, arguments, cause):
    assert cause in cli(command, *arguments).refusal() and not list(Path().iterdir())


def test_a_store_that_is_a_file_is_refused(cli):
    Path("results").write_text("mine")
    assert "needs a folder" in cli("bench").refusal()


def test_a_run_that_fails_exits_with_1_and_no_traceback(cli):
    outcome = cli("solve", "TSP-1", "--method", "support.plug_ins:broken")
    assert (outcome.status, outcome.err) == (1, "ArithmeticError: this method always fails\n")


@pytest.mark.parametrize(
    "code",
    [
        "import slackfree",
        "from slackfree_flows.cli import slackfree as s; s(['solve', '--help'], standalone_mode=False)",
    ],
)
def test_importing_and_help_load_nothing_heavy(code):
    check = "import sys; print('loaded', *{'prefect', 'qiskit', 'numba'} & set(sys.modules))"
    assert finished(sys.executable, "-c", f"{code}\n{check}").out.endswith("loaded\n")


def test_solving_never_imports_prefect():
    code = "import sys, slackfree; slackfree.solve('1tc.8'); print('prefect' in sys.modules)"
    assert finished(sys.executable, "-c", code).out == "False\n"


def test_help_puts_the_common_options_first_and_leaves_none_out(cli):
    from slackfree_flows.cli import slackfree

    out = cli("solve", "--help").out
    assert out.index("--qubits N") < out.index("Reading the file:") < out.index("Paid devices:") < out.index("--cvar")
    assert all(f"  {option.opts[0]} " in out for option in slackfree.commands["solve"].params[1:])


def test_a_terminal_shows_the_round_the_best_value_and_the_bound(monkeypatch, cli):
    command = ("solve", "1dc.32", "--qubits", 6, "--rounds", 3, "--steps", 0)
    assert cli(*command).err == ""
    lines = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("rich.progress.Progress.update", lambda bar, task, description: lines.append(description))
    cli(*command)
    assert lines[0] == "Dual" and re.fullmatch(r"Round 3, best \d, bound 1[\d.]+", lines[3])
