"""Lagrangian branch and bound for opening facilities. See docs/location-search.md."""
