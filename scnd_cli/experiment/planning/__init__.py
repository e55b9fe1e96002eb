"""From a config to its grid of jobs."""
