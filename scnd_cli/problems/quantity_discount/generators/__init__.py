"""The generators of quantity-discount instances: a module each, which exports GENERATOR."""
