"""The score stage: shots against the original problem, the reference and the controls."""
