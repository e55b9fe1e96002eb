"""The public benchmark sets: where they come from, where they are kept, and fetching them."""
