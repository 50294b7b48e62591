"""Pack disjoint copies of one problem into a chip.

``packer`` leads. ``placements`` lists all shores to which some embeddings can be moved, and
``negotiation`` raises the price of contested qubits until one more copy fits, by the kernels in
``moves``. ``components`` finds the copies within one problem.
"""
