"""The paper's embedders and reductions, all of which work on the biclique."""
