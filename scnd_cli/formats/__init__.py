"""Files to tables and back, and the readers of public benchmark formats."""
