"""A module per method, each exporting METHOD."""
