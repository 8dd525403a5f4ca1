"""The reduce stage: fix variables, by proof and then by guess, until the rest fit a qubit budget."""
