"""Continuous variables, which take no qubits: they follow from the bits, in closed form or by an LP."""
