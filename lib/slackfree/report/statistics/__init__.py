"""From stored rows to means and intervals."""
