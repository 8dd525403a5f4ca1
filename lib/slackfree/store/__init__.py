"""Results as Parquet, in a folder or a bucket."""

from slackfree.store.folder import open_folder
from slackfree.store.schemas import RUNS
from slackfree.store.store import FINAL, Store

__all__ = ["FINAL", "RUNS", "Store", "open_folder"]
