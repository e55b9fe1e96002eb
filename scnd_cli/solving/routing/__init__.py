"""Opening depots and building routes, with or without stock on the routes."""
