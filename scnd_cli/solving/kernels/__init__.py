"""Hot loops, compiled by numba. Each is a plain function of arrays, and knows no problem."""
