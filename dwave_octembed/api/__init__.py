"""The calls that users make: arguments and labels in, verified chains out."""
