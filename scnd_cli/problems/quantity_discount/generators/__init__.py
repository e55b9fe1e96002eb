"""A module per generator, each exporting GENERATOR."""
