"""The strategy for a problem that may not fit: embed all of it, or else as much as possible.

``search`` keeps the best partial chains. ``interactions`` and ``variables`` each hold the goal and
the table of routes for one kind of drop, ``bisection`` runs the default search on parts, and
``shedding`` is the route that drops variables from the wires.
"""
