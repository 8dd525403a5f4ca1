"""Parts that are given as objects, and parts that change."""

import importlib
import subprocess
import sys
from functools import partial

import cloudpickle
import numpy as np
import pytest
from qiskit.circuit.library import efficient_su2

import slackfree
from slackfree import InputError, Settings
from slackfree.api import prepare
from slackfree.basics.fingerprint import _Description, fingerprint
from slackfree.basics.registry import GIVEN
from support import plug_ins
from support.problems import points

QUICK = {"dual_calls": 30, "reference_seconds": 0, "shots": 50}
CELL = """
import numpy as np
WEIGHT = 2
def helper(residuals):
    return np.maximum(residuals, 0)
def penalty(residuals, multipliers, power=1):
    return WEIGHT * multipliers * helper(residuals) ** power
"""


def defined(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["penalty"]


@pytest.mark.parametrize(
    ("old", "new"), [("= 2", "= 3"), ("maximum", "minimum"), ("power=1", "power=2"), ("* multipliers", "+ multipliers")]
)
def test_a_changed_function_is_another_run(old, new):
    ids = [prepare("cb-5-1-1", penalty=defined(source)).id for source in (CELL, CELL, CELL.replace(old, new))]
    assert ids[0] == ids[1] != ids[2]


def test_comments_and_another_process_change_nothing():
    script = CELL + "# A remark.\nfrom slackfree.basics.fingerprint import fingerprint\nprint(fingerprint(penalty))"
    printed = subprocess.run([sys.executable, "-c", "\n\n" + script], capture_output=True, text=True, check=True).stdout
    assert printed.strip() == fingerprint(defined(CELL))


def test_qiskits_compiled_classes_count_by_their_names():
    """Their members come in another order in each process."""
    source = "from qiskit.circuit import ParameterVector\ndef penalty(): return ParameterVector"
    assert "resize" not in str(_Description().of(defined(source)))


def test_closures_partials_and_circuits_count_by_their_content():
    def scaled(weights):
        return lambda residuals, multipliers: weights * residuals

    for make in (lambda n: scaled(np.arange(n)), lambda n: partial(efficient_su2, reps=n), efficient_su2):
        assert fingerprint(make(2)) == fingerprint(make(2)) != fingerprint(make(3))


def test_a_changed_module_is_another_dual_under_the_same_name(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    runs = []
    for price in ("1", "2.5", "1"):
        (tmp_path / "changing.py").write_text(f"def flat(oracle):\n    oracle.evaluate([{price}] * oracle.size)\n")
        monkeypatch.delitem(sys.modules, "changing", raising=False)
        importlib.invalidate_caches()
        runs.append(prepare("cb-5-1-1", method="changing:flat"))
    for kind in ("id", "dual_id", "training_id"):
        first, second, third = (getattr(run, kind) for run in runs)
        assert first == third != second


def test_an_object_and_its_name_are_one_run():
    by_name = prepare("cb-5-1-1", method="support.plug_ins:harmonic", encoding="support.plug_ins:steep")
    assert prepare("cb-5-1-1", method=plug_ins.harmonic, encoding=plug_ins.steep).id == by_name.id


def test_settings_carry_their_parts_to_a_worker():
    sent = cloudpickle.dumps(Settings(penalty=defined(CELL)))
    GIVEN.clear()
    assert cloudpickle.loads(sent).has_own_penalty


def test_a_reader_may_be_the_function_itself(tmp_path):
    (tmp_path / "picks.txt").write_text("3 9 4")
    assert slackfree.solve("picks.txt", format=lambda source: plug_ins.read_picks(source), **QUICK).raw_objective == 13


def test_the_exact_solver_finds_the_lowest_point_of_a_users_penalty():
    """It is too weak to keep the constraints, so its lowest point is its own."""
    problem, seen = slackfree.read("cb-10-2-1"), []

    def weak(residuals, multipliers):
        seen.append(multipliers)
        return 0.002 * multipliers * np.maximum(residuals, 0) ** 2

    result = slackfree.solve(problem, penalty=weak, solver="exact", feedback=False, **QUICK)
    assert seen[0] == pytest.approx(result.constraint_table().multiplier.to_numpy())
    shots = points(10)
    energies = weak(shots @ problem.weights.T - problem.capacities, seen[0]).sum(axis=1) - shots @ problem.profits
    assert list(result.counts) == ["".join(map(str, shots[energies.argmin()]))] and result.raw_gap != 0


@pytest.mark.parametrize(
    "options", [{}, {"solver": "qaoa", "optimizer": "spsa", "depth": 2}, {"train_on": "device", "steps": 100}]
)
def test_training_follows_a_users_penalty(options):
    def rewarding(residuals, multipliers):
        return -100 * residuals

    def steep(residuals, multipliers):
        return 100 * np.maximum(residuals, 0)

    runs = [
        slackfree.solve("cb-8-2-1", penalty=each, cvar=1, feedback=False, **QUICK | options)
        for each in (rewarding, steep)
    ]
    assert runs[0].feasible_share + 0.1 < runs[1].feasible_share


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"penalty": lambda residuals, multipliers: 3}, r"must return an array of shape \(\d+, 1\)"),
        ({"penalty": lambda residuals, multipliers: residuals * np.inf}, "not finite"),
        ({"penalty": lambda a, b, c: 0}, "must be a function of"),
        ({"penalty": lambda residuals: residuals}, "must be a function of the residuals and the multipliers"),
        ({"penalty": lambda r, m: r, "encoding": "hinge"}, "only one of the two"),
        ({"penalty": lambda r, m: r, "solver": "anneal"}, "does not take a penalty of your own"),
        ({"penalty": lambda r, m: r, "pretrain": "anneal"}, "choose --pretrain none"),
        ({"encoding": lambda priced: None}, "must return an Energy"),
        ({"method": lambda oracle: None}, "never called oracle.evaluate"),
        ({"method": lambda oracle: oracle.evaluate([1, 2, 3])}, "must evaluate 1 multiplier"),
        ({"method": lambda: None}, "must be a function of the oracle"),
        ({"solver": object()}, "must be a function of the task"),
        ({"solver": "lost#0123abcd"}, "only the program that has it"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_part_that_breaks_its_contract_gets_a_sentence_that_says_how(options, cause):
    with pytest.raises(InputError, match=cause):
        slackfree.solve("cb-5-1-1", **QUICK | options)
