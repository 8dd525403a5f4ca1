"""The models of other Python packages."""
