"""The generators of economies-of-scale instances: a module each, which exports GENERATOR."""
