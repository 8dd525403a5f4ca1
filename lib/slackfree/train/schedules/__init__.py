"""Circuits whose angles follow a fixed schedule, and are not trained."""
