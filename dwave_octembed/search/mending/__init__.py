"""Mend an embedding: change few chains, and keep the longest about as short as it was.

``broken`` picks the chains that have to change, ``repairs`` moves some chains while it holds the
others and keeps the best result, and ``mender`` decides which to let move, and when.
"""
