"""Running tasks on a Dask cluster. Dask itself, the `cluster` extra, is imported late."""
