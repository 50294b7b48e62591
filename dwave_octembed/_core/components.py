"""Connected components, without the import time of SciPy's."""

import numpy as np

from dwave_octembed._core.arrays import Ints


def component_roots(num_nodes: int, edges: Ints) -> Ints:
    """Return, for each node, the smallest node of its component."""
    root = np.arange(num_nodes)
    while len(edges):
        low, high = np.sort(root[edges], axis=1).T
        apart = low != high
        np.minimum.at(root, high[apart], low[apart])
        while (root != (shortcut := root[root])).any():
            root = shortcut
        edges = edges[apart]
    return root
