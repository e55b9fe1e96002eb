"""The compiled loops of the location search."""
