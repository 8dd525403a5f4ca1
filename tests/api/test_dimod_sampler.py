import subprocess
import sys
import unittest

import dimod
import dimod.testing
import pytest

from slackfree.api.dimod_sampler import SlackfreeSampler


@dimod.testing.load_sampler_bqm_tests(SlackfreeSampler(steps=2, restarts=2, shots=20))
class TestDimodsOwnChecks(unittest.TestCase):
    def test_the_interface(self):
        dimod.testing.assert_sampler_api(SlackfreeSampler())


def test_a_cqm_gives_its_shots_with_dimods_energies_and_feasibility():
    cqm = dimod.ConstrainedQuadraticModel()
    a, b, spin, crates = dimod.Binary(("a", 1)), dimod.Binary(7), dimod.Spin("s"), dimod.Integer("n", upper_bound=3)
    cqm.set_objective(-3 * a - 2 * b + 1.5 * spin * a - crates + 4)
    cqm.add_constraint(2 * a + b + crates <= 4, label="room")
    cqm.add_discrete_from_iterable(["red", "green"])
    cqm.add_constraint(dimod.Binary("red") - a == 0)
    samples = SlackfreeSampler(seed=1).sample_cqm(cqm, num_reads=200)
    dimod.testing.assert_sampleset_energies_cqm(samples, cqm)
    best = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    assert samples.filter(lambda row: row.is_feasible).first.sample == best.sample
    assert samples.record.num_occurrences.sum() == 200 and samples.info["result"]["raw_objective"] == best.energy


def test_real_variables_and_soft_constraints_are_completed():
    cqm = dimod.ConstrainedQuadraticModel()
    on, flow, spare = dimod.Binary("on"), dimod.Real("flow", upper_bound=9), dimod.Real("spare", upper_bound=1)
    cqm.set_objective(4 * on + flow + 3 * spare)
    cqm.add_constraint(flow - 9 * on <= 0)
    cqm.add_constraint(flow + spare == 2.5)
    cqm.add_constraint(flow <= 2, weight=0.5)
    samples = SlackfreeSampler().sample_cqm(cqm, steps=0)
    first = samples.filter(lambda row: row.is_feasible).first
    assert (first.sample, first.energy) == ({"on": 1, "flow": 2.5, "spare": 0}, pytest.approx(6.75))


def test_reading_loads_none_of_the_modelling_packages():
    code = (
        "import sys, slackfree.formats; assert not {'dimod', 'pulp', 'docplex', 'qiskit_optimization'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
