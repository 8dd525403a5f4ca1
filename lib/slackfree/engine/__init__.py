"""The simulators: the RY and CZ chain as a matrix product, and QAOA as a state vector."""
