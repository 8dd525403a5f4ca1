"""Vehicles of one capacity that serve customers from a depot."""
