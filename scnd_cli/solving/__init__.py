"""What methods share: the PuLP bridge, sparse HiGHS models and search kernels."""
