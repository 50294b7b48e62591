"""Odd cycle transversals: sets of vertices whose removal leaves a graph bipartite."""
