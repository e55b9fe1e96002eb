"""The generators of facility-location instances: a module each, which exports GENERATOR."""
