"""The store stage: results as Parquet, in a folder or a bucket."""
