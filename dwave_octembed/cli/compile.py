"""``octembed compile``: small jobs that, between them, call every kernel."""

import os
import time

import click

import dwave_octembed as octembed
from dwave_octembed.cli.console import show


@click.command("compile", short_help="Compile everything now, so that no later call waits.")
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    help="How many processes compile side by side.  [default: one for each core]",
)
def compile_all(jobs: int | None) -> None:
    """Compile every kernel into the cache on disk, as for a container image or a CI job.

    The cache lies beside the package, or in the folder that NUMBA_CACHE_DIR names. Compiled code
    serves the processor model that it was compiled on, unless NUMBA_CPU_NAME=generic is set both
    now and later.
    """
    from concurrent.futures import ProcessPoolExecutor

    began = time.perf_counter()
    with ProcessPoolExecutor(min(jobs or os.cpu_count() or 1, len(WARM_UPS))) as pool:
        for job in [pool.submit(warm_up) for warm_up in WARM_UPS]:
            job.result()
    show(f"Everything is compiled ({time.perf_counter() - began:.0f} s).")


def _wire_annealer() -> None:
    import networkx as nx

    find = octembed.Pipeline(octembed.CrowdedEmbed(), octembed.AnnealReduce())
    find(nx.complete_graph(6), octembed.read_target("chimera:2"), random_seed=0)


def _router_and_qubit_annealer() -> None:
    import networkx as nx

    octembed.find_embedding(nx.complete_graph(4), nx.grid_2d_graph(5, 5), random_seed=0)


def _transversals_and_reductions() -> None:
    import networkx as nx

    target = octembed.read_target("chimera:3")
    octembed.find_fast_oct_embedding(nx.petersen_graph(), target, random_seed=0)
    octembed.greedy_oct(nx.cycle_graph(2001), runs=1)
    for graph in nx.wheel_graph(8), nx.cycle_graph(5), nx.gnp_random_graph(16, 0.4, seed=0):
        octembed.minimum_oct(graph)


def _simulated_chip() -> None:
    for dynamics in "chains", "rotor":
        chip = octembed.SimulatedChipSampler("chimera:1", dynamics=dynamics)
        chip.sample_ising({}, {(0, 4): -1}, num_reads=1, seed=0)


def _copies() -> None:
    import networkx as nx

    target = octembed.read_target("chimera:2")
    octembed.embed_copies(nx.complete_graph(4), target, random_seed=0, effort=0.1)


def _lattices_and_subgraphs() -> None:
    import networkx as nx

    target = octembed.read_target("pegasus:5")
    triangular = nx.triangular_lattice_graph(10, 20)
    unlabelled = nx.convert_node_labels_to_integers(triangular, ordering="increasing degree")
    for lattice in nx.grid_2d_graph(12, 12), unlabelled:
        octembed.find_embedding(lattice, target, random_seed=0, effort=0.1)
    mesh = nx.barabasi_albert_graph(120, 1, seed=0)
    mesh.add_edges_from([(50, 90), (60, 110), (70, 100)])
    octembed.find_embedding(mesh, octembed.read_target("pegasus:8"), random_seed=0, effort=0.1)


def _partial_embeddings() -> None:
    import networkx as nx

    for drop in "interactions", "variables":
        octembed.embed_partial(nx.complete_graph(3), nx.path_graph(3), drop=drop, random_seed=0)


WARM_UPS = (  # the slowest to compile come first
    _wire_annealer,
    _router_and_qubit_annealer,
    _transversals_and_reductions,
    _simulated_chip,
    _copies,
    _lattices_and_subgraphs,
    _partial_embeddings,
)
