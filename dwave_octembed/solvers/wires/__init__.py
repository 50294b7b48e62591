"""The wire annealer behind Anneal-Reduce.

A chain is at most two straight *segments*, one vertical and one horizontal. An interaction is
carried where a segment of one end crosses a segment of the other, or else it is *dropped*, at a
penalty that grows while it stays so. Segments never overlap, and each is just long enough for
what it carries.

From the outside in: ``annealer`` cools, first on ``bands`` of wires and then on single ones;
``rounds`` is its kernel; ``proposals`` draws a move, ``refit`` prices it and ``moves`` makes it;
``state`` holds the tables. ``starts`` and ``plane`` make chains to begin from, ``spans`` converts
them, and ``subroutines`` offers all that to pipelines.
"""
