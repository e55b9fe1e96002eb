"""What the three heuristics of Azad and Ameli (2008), section 3, have in common."""
