"""Storage: the result folder, its lock, and the merging of several."""
