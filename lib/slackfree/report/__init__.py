"""The report stage: tables, figures and a page from stored rows. Nothing is recomputed."""
