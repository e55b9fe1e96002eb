"""The method `best`: a Lagrangian node solver for branch and bound, and its heuristics."""
