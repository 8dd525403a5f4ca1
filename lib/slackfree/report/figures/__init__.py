"""The report's figures, and the pictures of one answer."""
