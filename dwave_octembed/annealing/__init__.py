"""Simulated annealing of embeddings: first on straight wires, then qubit by qubit."""
