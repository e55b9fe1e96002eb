"""Planning: the steps from a config to its grid of jobs."""
