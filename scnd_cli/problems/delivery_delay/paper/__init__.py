"""The three heuristics of Azad and Ameli (2008), sections 3 and 4.1.2."""
