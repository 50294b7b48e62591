"""The table of routes, and the search that runs them and keeps the best."""
