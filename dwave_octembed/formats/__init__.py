"""Problems, chips and embeddings in files. Nothing is imported here, so ``--help`` is quick."""

FORMATS = (
    "biqmac", "bqm", "coo", "cqm", "csv", "dimacs", "edgelist", "gml", "graph6", "graphml", "ising",
    "json", "lp", "matrix", "maxcut", "mtx", "npy", "npz", "orlib", "python", "qbsolv", "qubo",
)  # fmt: skip
