"""The search of `best`: Lagrangian branch and bound on the design, with local search."""
