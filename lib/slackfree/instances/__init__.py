"""Instances that need no file of the user's, and the suites made of them."""
