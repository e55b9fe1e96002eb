"""Running: each job is made in a supervised process, and its result is checked."""
