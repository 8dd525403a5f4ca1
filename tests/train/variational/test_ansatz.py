import json
from itertools import permutations

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, Settings, stages
from slackfree.circuits import Chain, Conserving
from slackfree.devices import Chip, route
from slackfree.train import control_shots
from support.counting import assert_drawn_from, conditioned, counting_rows
from support.devices import grid_device

COSTS = np.random.default_rng(0).integers(1, 50, (4, 4))


def assignment():
    cells = np.arange(16).reshape(4, 4)
    rows = np.array([np.isin(np.arange(16), line) for line in [*cells, *cells.T]], dtype=float)
    return BinaryProgram(COSTS.ravel(), rows, row_lower=np.ones(8), row_upper=np.ones(8), maximise=False)


def trained_for(problem, chip=None, **options):
    chosen = Settings(**options)
    return stages.train(problem, stages.optimise(problem, chosen.dual), chosen, chip)


@pytest.mark.parametrize(
    ("options", "kind"),
    [({}, Conserving), ({"depth": 0}, Chain), ({"ansatz": "chain"}, Chain), ({"encoding": "lagrangian"}, Chain)],
)
def test_auto_holds_an_assignments_rows_unless_the_user_asks_for_something_else(options, kind):
    assert isinstance(trained_for(assignment(), steps=0, **options).fit.circuit, kind)
    assert isinstance(trained_for(slackfree.read("1tc.8"), steps=0, **options).fit.circuit, Chain)


@pytest.mark.parametrize("options", [{}, {"backend": "aer"}, {"optimizer": "cobyla", "steps": 30}], ids=str)
def test_every_noiseless_shot_keeps_the_held_rows_and_the_best_is_optimal(options):
    result = slackfree.solve(assignment(), ansatz="conserving", **options)
    assert (result.held_rows, result.held_share) == (4, 1.0)
    assert result.raw_objective == min(COSTS[range(4), order].sum() for order in permutations(range(4)))


def test_held_rows_carry_no_weight_and_lie_on_live_couplers_where_noise_breaks_some(tmp_path):
    chip = Chip.from_capabilities(grid_device(), "grid")
    trained = trained_for(assignment(), chip, steps=2)
    assert len(trained.fit.energy.hinges) == 8 - len(trained.held)
    assert route(trained.fit.circuit, trained.layout, chip).gates.two_qubit_gates == 6 * len(trained.held) > 0
    (tmp_path / "device.json").write_text(json.dumps(grid_device()))
    assert 0.1 < slackfree.solve(assignment(), backend=f"noisy:{tmp_path}/device.json").held_share < 0.9


def test_the_controls_draw_from_the_held_subspace():
    random = np.random.default_rng(2)
    rows, warm = counting_rows(random, 7), random.uniform(0.2, 0.8, 7)
    assert_drawn_from(control_shots("uniform", warm, rows, 20_000, random), conditioned(np.zeros(7), rows))
    assert_drawn_from(control_shots("warm", warm, rows, 20_000, random), conditioned(np.log(warm / (1 - warm)), rows))


@pytest.mark.parametrize("seed", range(3))
def test_short_training_still_meets_a_sum_that_must_come_out_exactly(seed):
    random = np.random.default_rng(seed)
    prices = random.integers(100, 1000, (1, 30))
    total = prices @ random.integers(0, 2, 30)
    problem = BinaryProgram(random.integers(20, 150, 30), prices, row_lower=total, row_upper=total, maximise=True)
    assert slackfree.solve(problem, depth=0, steps=40, restarts=4, shots=5, reference_seconds=0).status == "ok"


def test_training_stops_once_its_restarts_agree():
    problem = slackfree.read("1tc.64")
    assert 0 < trained_for(problem).fit.evaluations < trained_for(problem, steps=60).fit.evaluations / 2
