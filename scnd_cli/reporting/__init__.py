"""Stored runs to tables. Never solves."""
