"""The experiments of Goodrich, Sullivan and Humble. Run ``python -m benchmarks.paper``."""
