"""The experiment runner: from a config to jobs, supervised runs and stored results."""
