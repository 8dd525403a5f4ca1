from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import slackfree
from slackfree import Settings, stages
from slackfree.circuits import Groups
from slackfree.devices import Chip, Errors
from slackfree.encode import Energy
from slackfree.problems import Model, Rows, to_bits
from slackfree.train.schedules import phase
from slackfree.train.schedules.budget import GateBudget, gates_to_hold, layers_for
from slackfree.train.schedules.constants import constants_for, table
from slackfree.train.schedules.core_model import CoreModel, kind_of
from slackfree.train.schedules.ramp import ramp_for
from slackfree.train.schedules.warm_start import warm_start
from support.counting import core_of, counting_rows, random_ramp

NOTHING = replace(constants_for("general", "circuit", 6), price=0, whitened=0, hinge=0, balance=0, stay=0)


def phases_against(energies, circuit, among=slice(None)):
    return np.corrcoef(circuit.qubo.diagonal()[among], energies[among])[0, 1]


def knapsack_core(name="cb-14-3-2", scale=1.0):
    problem = slackfree.read(name)
    dual, model = stages.optimise(problem, Settings(method="lp").dual), problem.model
    energy = Energy.of(replace(model, profits=scale * model.profits), hinges=scale * (dual.multipliers + 1))
    return CoreModel(energy, kind_of(model), scale * dual.multipliers, scale * dual.gains, scale * 100)


@pytest.mark.parametrize("seed", range(5))
def test_on_the_held_rows_the_phase_is_the_energy_up_to_scale_and_shift(seed, monkeypatch):
    monkeypatch.setattr(phase, "FAINT", 0.0)
    random, points = np.random.default_rng(seed), to_bits(np.arange(256), 8)
    rows = counting_rows(random, 8)
    rows = rows[rows.equal]
    energy = Energy.of(Model(random.normal(size=8), rows, random_ramp(random, 8).qubo.pairs), hinges=np.ones(len(rows)))
    circuit = ramp_for(core_of(energy), 3)
    assert phases_against(energy(points), circuit, ~rows.violations(points).any(axis=1)) == pytest.approx(1)


@pytest.mark.parametrize("equal", [False, True])
def test_a_hinge_becomes_nearly_its_best_quadratic_fit(equal):
    random, points = np.random.default_rng(0), to_bits(np.arange(4096), 12)
    rows = Rows(sparse.csr_array(random.uniform(5, 15, (1, 12))), np.array([63.0]), np.array([equal]))
    energy = Energy.of(Model.linear(np.zeros(12), rows), hinges=np.ones(1))
    circuit = ramp_for(core_of(energy), 2, constants=replace(NOTHING, hinge=1))
    basis = np.column_stack([np.ones(4096), (points[:, :, None] * points[:, None]).reshape(4096, -1)])
    best = np.corrcoef(basis @ np.linalg.lstsq(basis, energy(points))[0], energy(points))[0, 1]
    assert phases_against(energy(points), circuit) > 0.99 * best


def test_the_balanced_warm_start_meets_its_aims_and_leaves_a_loose_row_alone():
    random = np.random.default_rng(0)
    matrix = random.uniform(1, 9, (3, 16))
    rows = Rows(sparse.csr_array(matrix), matrix.sum(axis=1) * [0.3, 0.35, 0.9], np.array([False, True, False]))
    core = core_of(Energy.of(Model.linear(np.ones(16), rows), hinges=np.ones(3)), gains=np.ones(16))
    constants = replace(NOTHING, sharpness=1, balance=1, room=0.5)
    inside = core.loads.limits - core.loads.matrix @ warm_start(core, constants)
    assert inside[:2] == pytest.approx([0.5, 0], abs=0.05) and inside[2] > 5


def test_a_row_that_is_repeated_changes_the_whitened_phase_hardly_at_all():
    """A penalty for each row would count it three times."""
    core, points = knapsack_core(), to_bits(np.arange(2**14), 14)
    repeats, model = np.array([0, 0, 0, 1, 2]), core.energy.model
    rows = Rows(model.rows.matrix[repeats], model.rows.limits[repeats], model.rows.equal[repeats])
    energy = Energy.of(replace(model, rows=rows), hinges=core.energy.hinges[repeats])
    repeated = replace(core, energy=energy, multipliers=core.multipliers[repeats] / [3, 3, 3, 1, 1])
    once, thrice = (ramp_for(each, 6).qubo.diagonal() for each in (core, repeated))
    assert len(once) == len(points) and np.corrcoef(once, thrice)[0, 1] > 0.99


def test_the_angles_ignore_the_objectives_scale():
    assert ramp_for(knapsack_core(), 2).gates.turns == pytest.approx(ramp_for(knapsack_core(scale=1e4), 2).gates.turns)


@pytest.mark.parametrize("budget", [0, 5, 24])
def test_a_budget_keeps_so_many_couplings_and_the_others_act_by_their_mean(budget):
    core, constants = knapsack_core(), constants_for("knapsack", "circuit", 1)
    whole, thin = (ramp_for(core, 1, couplings, constants).qubo for couplings in (None, budget))
    means = warm_start(core, constants)
    fields = [qubo.linear + (qubo.pairs + qubo.pairs.T) @ means for qubo in (whole, thin)]
    assert thin.pairs.nnz == budget < whole.pairs.nnz and fields[0] == pytest.approx(fields[1])


def test_conflicts_come_first_and_count_against_the_budget():
    conflicts = slackfree.read("1tc.16").model
    model = replace(conflicts, pairs=sparse.csr_array(9 * np.eye(16, k=15)))
    core = core_of(Energy.of(model, hinges=np.ones(len(model.rows))))
    pairs = ramp_for(core, 1, couplings=len(model.rows)).qubo.pairs
    assert (pairs.nnz, pairs[0, 15]) == (len(model.rows), 0) and ramp_for(core, 1, couplings=3).qubo.pairs.nnz == 3


def test_fewer_errors_and_no_routing_buy_more_couplings_and_then_more_layers():
    ions = Chip(dict.fromkeys(range(3), Errors()), dict.fromkeys([(0, 1), (0, 2), (1, 2)], 0.005), ("zz",))
    budgets = [GateBudget.of(chip, rate, 18) for chip, rate in [(None, 0.012), (None, 0.005), (ions, 0.005)]]
    couplings = [budget.couplings() for budget in budgets]
    assert couplings == sorted(set(couplings)) and GateBudget.of(ions, 0, 18) is None
    assert [layers_for("knapsack", budget) for budget in (*budgets, None)] == [1, 1, 2, 6]


def test_decay_and_held_rows_take_their_share_of_the_couplings():
    rows = Rows(sparse.csr_array(np.kron(np.eye(2), np.ones(8))), np.array([1.0, 4.0]), np.array([True, True]))
    budget = GateBudget(16, 0.006)
    held = budget.affordable(Groups.of(rows))
    assert held.held(rows).tolist() == [True, False] and held.bound.sum() == 8 and gates_to_hold(8, 1, 1) == 6 * 7
    assert budget.couplings() > max(budget.couplings(held), replace(budget, decay=0.004).couplings())


def test_each_kind_has_constants_for_its_warm_start_its_circuit_and_its_twin():
    for kind in ("knapsack", "packing", "general"):
        assert {sampler for its_kind, sampler in table() if its_kind == kind} >= {"coins", "circuit", "twin"}
        assert constants_for(kind, "circuit", 50) == table()[kind, "circuit"][6]
