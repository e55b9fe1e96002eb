"""The algorithms of chapter 4 of Balcik (2003)."""
