"""The swap annealer: chains stay disjoint and connected, and interactions may lack a coupler.

That is the opposite of the router, which keeps every interaction and lets chains overlap. It suits
hubs, trees and full targets, where one variable can move only if another makes way. The state is
that of swap-shift annealing (Sugie and others, 2021). As in the breakout method (Morris, 1993), a
demand that stays unmet gets heavier.

``partition`` stores the chains, ``moves`` changes them, and ``annealer`` is the pass.
"""
