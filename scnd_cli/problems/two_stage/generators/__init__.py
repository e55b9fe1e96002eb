"""The generators of two-stage instances: a module each, which exports GENERATOR."""
