"""The router: rip up a chain, regrow it by cheapest paths, and raise the price of shared qubits.

It follows Cai, Macready and Roy (2014) in letting chains overlap for a while, and PathFinder
(McMurchie and Ebeling, 1995) in remembering where they did. It works on any target.

``forest`` stores the chains, ``start`` plants the first ones, ``regrow`` rebuilds one, and
``repair`` is the pass, which raises prices from round to round.
"""
