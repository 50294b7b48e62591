"""Measurements, and the generated graphs that they share with the tests. Not installed.

Run these from the top of the checkout:

    python -m benchmarks           # docs/benchmarks.md
    python -m benchmarks.paper     # the paper's experiments
    python -m benchmarks.soak      # random calls, each checked
    python -m benchmarks.pictures  # docs/images
"""
