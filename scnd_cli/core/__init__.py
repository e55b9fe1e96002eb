"""The types that every other layer uses: instances, problems, methods, runs and errors."""
