"""The classical twin: what a sceptic would run in place of a circuit that is not trained."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits import Conserving, Groups
from slackfree.circuits.conserving_kernels import Shape
from slackfree.encode import Qubo, compressed
from slackfree.encode.energy_kernels import Compressed


@dataclass(frozen=True, eq=False)
class Twin:
    """Each shot starts from the warm start, and takes heat-bath sweeps on its weight times `exp(-coldness · qubo)`."""

    chances: Vector
    qubo: Qubo
    groups: Groups
    coldness: Vector
    """For each sweep."""

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        groups, pairs = self.groups, self.qubo.pairs
        couplings = (pairs + pairs.T).tocsr()
        # The kernel works on literals, which a held row counts.
        literals = np.ascontiguousarray(Conserving.of(self.chances, groups).sample(shots, random) ^ groups.flipped)
        linear = (self.qubo.linear + couplings @ groups.flipped) * groups.signs
        starts, partners, strengths = compressed(couplings)
        strengths *= np.repeat(groups.signs, np.diff(couplings.indptr)) * groups.signs[partners]
        couplings = starts, partners, strengths
        log_odds = logit(self.chances) * groups.signs
        # A group of `k` ones is visited `k` times in a sweep, since a visit moves one.
        visits = np.repeat(np.arange(len(groups.counts)), groups.counts)
        _sweep_all(literals, log_odds, linear, couplings, groups.shape, visits, self.coldness, random)
        return np.asarray(literals ^ groups.flipped, dtype=np.uint8)


@kernel
def _set(shot: Bits, fields: Vector, couplings: Compressed, qubit: int, value: int) -> None:
    starts, partners, strengths = couplings
    shot[qubit] = value
    for k in range(starts[qubit], starts[qubit + 1]):
        fields[partners[k]] += strengths[k] if value else -strengths[k]


@kernel
def _sweep_all(
    shots: Matrix, log_odds: Vector, linear: Vector, couplings: Compressed, shape: Shape, visits: Indices,
    coldness: Vector, random: np.random.Generator,
) -> None:  # fmt: skip
    """In a fresh order for each shot and sweep. A visit takes one of a group's ones out, and draws its place anew."""
    order, starts, counts, optional = shape
    for shot in shots:
        fields = linear.copy()
        for qubit in range(len(shot)):
            if shot[qubit]:
                _set(shot, fields, couplings, qubit, 1)
        for cold in coldness:
            for turn in range(len(visits)):
                other = turn + int(random.random() * (len(visits) - turn))
                visits[turn], visits[other] = visits[other], visits[turn]
                group = visits[turn]

                ones_to_pass = int(random.random() * counts[group])
                for place in range(starts[group], starts[group + 1]):
                    if shot[order[place]]:
                        if ones_to_pass == 0:
                            _set(shot, fields, couplings, order[place], 0)
                        ones_to_pass -= 1

                # The largest of the log-weights, each with Gumbel noise, is an exact draw.
                chosen = -1
                highest = -np.log(-np.log(random.random())) if optional[group] else -np.inf
                for place in range(starts[group], starts[group + 1]):
                    qubit = order[place]
                    weight = log_odds[qubit] - cold * fields[qubit] - np.log(-np.log(random.random()))
                    if not shot[qubit] and weight > highest:
                        chosen, highest = qubit, weight
                if chosen >= 0:
                    _set(shot, fields, couplings, chosen, 1)
