"""Chips: their lattices, their wires, and how to tell them from a bare list of couplers."""
