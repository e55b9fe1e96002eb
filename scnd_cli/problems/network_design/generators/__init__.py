"""The generators of network-design."""
