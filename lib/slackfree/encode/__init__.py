"""The encode stage: from a priced problem to an energy on qubits."""

from slackfree.basics.parts import BASELINES, ENCODINGS
from slackfree.encode.baselines import conflict_weights
from slackfree.encode.blocks import LANES, from_blocks, to_blocks
from slackfree.encode.continuous import Benders, ContinuousCost
from slackfree.encode.encoded import (
    CurrentPoint,
    Encoded,
    QubitMap,
    encode,
    recipe_for,
    typical_gain,
    typical_stake,
    unit_for,
)
from slackfree.encode.energy import Energy, compressed, row_weights
from slackfree.encode.priced import Baseline, Encoding, Priced
from slackfree.encode.qubo import Qubo
from slackfree.problems.recipe import Phase, Recipe

__all__ = [
    "BASELINES", "ENCODINGS", "LANES", "Baseline", "Benders", "ContinuousCost", "CurrentPoint",
    "Encoded", "Encoding", "Energy", "Phase", "Priced",
    "QubitMap", "Qubo", "Recipe", "compressed", "conflict_weights", "encode", "from_blocks", "recipe_for",
    "row_weights", "to_blocks", "typical_gain", "typical_stake", "unit_for",
]  # fmt: skip
