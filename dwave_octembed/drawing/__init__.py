"""Pictures. matplotlib is optional, and loads only when something is drawn."""
