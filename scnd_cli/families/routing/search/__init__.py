"""The search for routes and their bound. See docs/routing-search.md."""
