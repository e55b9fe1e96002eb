"""The generators of delivery-delay instances: a module each, which exports GENERATOR."""
