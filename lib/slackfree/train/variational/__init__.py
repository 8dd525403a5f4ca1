"""Optimisers that move a circuit's angles by its own shots."""
