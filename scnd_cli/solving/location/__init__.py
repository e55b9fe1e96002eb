"""Lagrangian branch and bound for 'open facilities, then assign'. See docs/location-search.md."""
