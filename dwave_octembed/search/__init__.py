"""One engine that runs routes and keeps the best chains, and the default search's routes."""
