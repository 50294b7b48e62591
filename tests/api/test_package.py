"""What importing the package does, and what it offers."""

import pytest

import dwave_octembed
from tests.processes import run_python

PUBLIC_NAMES = """
    AnnealReduce Biclique ChainConstraints ChainEmbedding ChainPass Chip ConstraintError Context
    CrowdedEmbed Deadline DecomposingSampler DefaultEmbed Embedder
    EmbeddingResult ExchangeReduce FastOCTEmbed GeometricEmbed KlymkoEmbed LazyOCTEmbeddingComposite
    NativeEmbed OCTEmbed OCTEmbeddingComposite Pipeline Polish Problem
    QubitReduce Reduction Repair
    SimulatedChipSampler TriadEmbed VirtualEmbedding VirtualHardware
    check_embedding draw_chain_lengths draw_chains
    draw_oct embed embed_copies
    embed_many embed_partial
    find_embedding find_fast_oct_embedding find_oct_embedding
    find_triad_embedding greedy_oct load_copies load_embedding
    mend_embedding minimum_oct read_problem read_target
    save_copies save_embedding
"""


def test_the_public_names():
    assert sorted(dwave_octembed.__all__) == PUBLIC_NAMES.split()
    assert all(getattr(dwave_octembed, name).__doc__ for name in PUBLIC_NAMES.split())
    with pytest.raises(AttributeError, match="find_embeding"):
        _ = dwave_octembed.find_embeding


def test_importing_loads_nothing_heavy_and_warns_of_nothing():
    output, errors = run_python(
        "import sys, dwave_octembed; print(*sys.modules)", PYTHONWARNINGS="error"
    )
    assert "dwave_octembed" in output.split()
    assert not {"numpy", "numba", "scipy", "networkx", "dimod"} & set(output.split())
    assert not errors


def test_searching_needs_no_minorminer_and_warns_of_nothing():
    code = """if True:
        import sys
        sys.modules["minorminer"] = None  # importing it is now an error
        import networkx as nx
        from dwave.graphs import chimera_graph
        from dwave_octembed import find_embedding

        for target in chimera_graph(4), nx.relabel_nodes(chimera_graph(4), lambda q: -q):
            for problem in nx.complete_graph(9), nx.cycle_graph(21), nx.complete_graph(40):
                for groups in {}, {0: [[0]]}:
                    chains = find_embedding(problem, target, random_seed=0, suspend_chains=groups)
                    print(len(chains))
    """
    output, _ = run_python(code, PYTHONWARNINGS="error")
    assert output.split() == ["9", "9", "21", "21", "0", "0"] * 2
