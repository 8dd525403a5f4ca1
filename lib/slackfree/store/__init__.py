"""Results as Parquet, in a folder or a bucket."""

from slackfree.store.folder import open_folder
from slackfree.store.frames import load
from slackfree.store.schemas import RUNS
from slackfree.store.store import FINAL, Store, is_final

__all__ = ["FINAL", "RUNS", "Store", "is_final", "load", "open_folder"]
