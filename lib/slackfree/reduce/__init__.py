"""The reduce stage: variables fixed, by proof and then by guess, until the rest fit a qubit budget."""

from slackfree.reduce.reduction import Reduction, proofs, reduce

__all__ = ["Reduction", "proofs", "reduce"]
