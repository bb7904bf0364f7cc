"""How work gets done: threads or a Dask cluster, caches, and estimates of memory."""
