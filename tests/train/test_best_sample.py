import numpy as np
import pytest

from slackfree import Settings, stages
from slackfree.circuits import Chains
from slackfree.encode import from_blocks
from support.problems import KINDS, make, optimum


def best_value(problem, trained, shots):
    lifted = trained.qubit_map.lift(problem, shots)
    return problem.model.values(lifted)[problem.feasible(lifted)].max(initial=-np.inf)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options",
    [{}, {"encoding": "quadratic"}, {"encoding": "lagrangian"}, {"method": "slack"}, {"optimizer": "cobyla"}],
    ids=str,
)
def test_seen_is_the_best_feasible_shot_that_training_drew(kind, options, monkeypatch):
    drawn, draw = [], Chains.draw

    def watched(self, blocks, random):
        bits, log_p = draw(self, blocks, random)
        drawn.append(from_blocks(bits.reshape(-1, *bits.shape[2:])))
        return bits, log_p

    monkeypatch.setattr(Chains, "draw", watched)
    problem, chosen = make(kind, 3), Settings(steps=5, restarts=2, ansatz="chain", **options)
    trained = stages.train(problem, None if chosen.is_baseline else stages.optimise(problem, chosen.dual), chosen)
    seen = trained.fit.seen
    found = -np.inf if seen is None else best_value(problem, trained, seen[None])
    assert found == best_value(problem, trained, np.concatenate(drawn))


def test_enumeration_has_seen_the_optimum_even_where_the_ground_state_is_not_it():
    problem, chosen = make("mdkp", 3), Settings(solver="exact", penalty=1e-3, feedback=False)
    trained = stages.train(problem, stages.optimise(problem, chosen.dual), chosen)
    assert best_value(problem, trained, trained.fit.seen[None]) == optimum(problem)
    assert best_value(problem, trained, trained.fit.circuit.bits[None]) < optimum(problem)
