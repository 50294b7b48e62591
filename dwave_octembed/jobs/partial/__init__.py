"""For a problem that may not fit: embed all of it, or else as much of it as possible.

Everything here works on *partial* chains, which are disjoint, connected and within the caller's
constraints. A variable with an empty chain is dropped, and so is an interaction that no coupler
carries.

Read ``call`` first, then ``search``, which ranks partial chains by what they lose. ``interactions``
and ``variables`` each hold the routes for one kind of drop. ``salvage`` makes partial chains out of
any, ``tiles`` lays a lattice without mending it, and ``eviction`` anneals the kept variables.
"""
