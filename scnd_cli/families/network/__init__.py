"""The parts that all problems' networks share: places, lanes, levels and their checks."""
