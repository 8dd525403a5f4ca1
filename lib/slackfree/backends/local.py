"""The engine itself."""

import numpy as np

from slackfree.backends.backend import Backend
from slackfree.basics import Bits
from slackfree.circuits import Circuit
from slackfree.devices import AtomDevice, Layout


class Local(Backend):
    atoms = AtomDevice()
    in_subspace = True

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        return circuit.sample(shots, np.random.default_rng([seed, 3]))
