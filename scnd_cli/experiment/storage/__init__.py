"""The result folder, and the fingerprints that say whether its runs are current."""
