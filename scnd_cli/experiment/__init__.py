"""Config to jobs to supervised runs to stored runs. Knows no problem by name."""
