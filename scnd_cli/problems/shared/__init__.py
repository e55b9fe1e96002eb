"""What problems have in common: places, lanes, levels, and serving customers from sites."""
