"""The problems, each with its model, feasibility check and repair."""
