"""The readers and writers of instance files, and the public benchmark sets."""
