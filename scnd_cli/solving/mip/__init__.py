"""Mixed-integer programmes: the PuLP bridge, sparse HiGHS models, and repair of their solutions."""
