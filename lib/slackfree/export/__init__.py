"""Handing energies and circuits to other tools, and scoring what they measure."""
