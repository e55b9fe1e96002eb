"""Archives of a store for a journal, and the check of a store or an archive."""
