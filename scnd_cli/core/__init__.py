"""The vocabulary of every other layer: instances, problems, methods, runs and errors."""
