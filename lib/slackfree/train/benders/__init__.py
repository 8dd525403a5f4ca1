"""What continuous variables cost, as Benders cuts that are gathered during training."""
