"""A stored study as a planner reads it: its networks by name, its findings and its decision."""
