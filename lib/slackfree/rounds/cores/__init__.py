"""From the current point to a round's cores, and their circuit."""
