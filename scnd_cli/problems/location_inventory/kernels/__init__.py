"""The compiled loops of the methods. Importing any of them imports numba."""
