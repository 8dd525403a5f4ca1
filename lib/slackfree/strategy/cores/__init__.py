"""How a round's cores are laid on a solver's circuit."""
