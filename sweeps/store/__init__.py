"""The result folder: Parquet tables and `sweep.yaml`."""
