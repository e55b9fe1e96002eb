"""Optimisation tools that know no problem: MIP solvers, search and compiled kernels."""
