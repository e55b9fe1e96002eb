"""A module per command: parse, call, print, exit. Nothing else prints."""
