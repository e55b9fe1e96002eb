"""The parts of `best`."""
