"""From what a user asks for (suites, files and a grid of settings) to a list of runs."""
