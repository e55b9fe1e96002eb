"""The compiled loops of the routing search."""
