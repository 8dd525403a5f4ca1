"""Instances that are generated from their names."""
