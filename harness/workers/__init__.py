"""One run in one process: the pool, its limits, and dask."""
