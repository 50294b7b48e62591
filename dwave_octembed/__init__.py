"""Fast minor embedding with short chains, for D-Wave's Ocean SDK."""

__version__ = "0.1.0"
