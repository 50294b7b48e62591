"""dimod samplers that embed. ``composite.py`` shows the way that a sample travels."""
