"""Emulated atoms that fail to load or are misread. Dephasing, decay and errors of position are left out."""

import numpy as np

from slackfree.basics import Bits, Mask
from slackfree.circuits import Analog
from slackfree.devices import AtomDevice


def faulty_atoms(program: Analog, device: AtomDevice, shots: int, random: np.random.Generator) -> tuple[Bits, Mask]:
    """For each shot, the sites that were chosen and those that were loaded. Each pattern of holes is evolved anew."""
    loaded = random.random((shots * program.copies, program.qubits)) >= device.empty
    excited = program.draw(loaded, random)
    misread = random.random(excited.shape) < np.array(device.misread)[excited]
    return ((excited ^ misread) & loaded).reshape(shots, -1), loaded.reshape(shots, -1)
