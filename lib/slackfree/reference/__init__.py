"""The best known objective. It serves scoring alone, and no earlier layer can import it."""

from slackfree.reference.lookup import Reference, find_reference, published

__all__ = ["Reference", "find_reference", "published"]
