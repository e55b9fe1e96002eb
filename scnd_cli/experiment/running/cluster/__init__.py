"""The back end that makes runs on other machines, through Dask."""
