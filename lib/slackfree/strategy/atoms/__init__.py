"""Cores of a graph that neutral atoms hold exactly, and their register."""
