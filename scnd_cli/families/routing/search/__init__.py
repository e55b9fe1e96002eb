"""The search for routes and their bound. See docs/development/routing-search.md."""
