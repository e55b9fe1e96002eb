"""The Lagrangian branch and bound behind `best`. docs/facility-location.md says why it is valid."""
