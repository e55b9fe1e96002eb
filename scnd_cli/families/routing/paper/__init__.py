"""The heuristics of Orman (2005): savings and tabu search."""
