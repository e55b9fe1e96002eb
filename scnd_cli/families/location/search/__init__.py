"""Lagrangian branch and bound for opening facilities. See docs/development/location-search.md."""
