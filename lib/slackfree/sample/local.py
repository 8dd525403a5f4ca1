"""The engine itself."""

import numpy as np

from slackfree.arrays import Bits
from slackfree.sample.backend import Backend
from slackfree.sample.layout import Layout
from slackfree.train.contract import Circuit


class Local(Backend):
    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        return circuit.sample(shots, np.random.default_rng([seed, 3]))
