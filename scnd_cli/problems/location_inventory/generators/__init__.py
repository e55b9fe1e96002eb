"""The generators of location-inventory instances: a module each, which exports GENERATOR."""
