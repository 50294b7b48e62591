"""The names of the problem formats, kept apart so that ``--help`` needs no library."""

FORMATS = (
    "biqmac",
    "bqm",
    "coo",
    "csv",
    "dimacs",
    "edgelist",
    "ising",
    "json",
    "matrix",
    "maxcut",
    "mtx",
    "orlib",
    "qbsolv",
    "qubo",
)
