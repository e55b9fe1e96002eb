"""Runs on other machines, through Dask. Only the runner touches the store."""
