from dataclasses import replace

import numpy as np
import pytest

from slackfree import Settings
from slackfree.circuits import Groups
from slackfree.encode import Energy, Phase, Recipe
from slackfree.problems import Model, to_bits
from slackfree.train import Task
from slackfree.train.annealing.annealer import Annealer, Tuning
from slackfree.train.annealing.feedback import Feedback
from support.counting import assert_drawn_from, counting_rows, random_ramp


@pytest.mark.parametrize("seed", range(4))
def test_at_full_steps_and_one_heat_the_shots_follow_boltzmanns_law_among_those_that_keep_the_rows(seed):
    """That holds only if every price is the true difference of two energies, and every draw is exact."""
    random = np.random.default_rng(seed)
    held, priced = counting_rows(random, 6), counting_rows(random, 6)
    groups = Groups.of(held := held[held.limits - held.lowest == 1])
    priced = replace(priced, matrix=(priced.matrix * random.uniform(0.5, 1.5, 6)).tocsr())
    model = Model(random.normal(size=6), priced, random_ramp(random, 6).qubo.pairs)
    energy, links = Energy(model, *random.uniform(0, 0.7, (3, len(priced)))), np.ones(5, dtype=bool)
    task = Task(energy, np.full(6, 0.5), 1.0, links, lambda _: None, None, None, Recipe(), Settings(feedback=False))
    annealer = Annealer(Feedback(task, 5000), groups, random, Tuning(spread=(1.0, 1.0)))
    annealer.anneal(Phase(0, rate=1.0, heat=(1.5, 1.5), growth=0, decay=0), 2)
    points = to_bits(np.arange(64), 6)
    weights = np.exp(-energy(points) / 1.5) * ~held.violations(points).any(axis=1)
    assert_drawn_from(annealer.shots, weights / weights.sum())
