"""``DecomposingSampler``, beside dwave-hybrid, steepest descent and annealing of the whole."""

import functools
from collections.abc import Callable, Iterator
from statistics import mean

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

from benchmarks.embedders import chip, timed
from benchmarks.page import Bench, rounded, table, where_we_lose
from dwave_octembed import DecomposingSampler, OCTEmbeddingComposite, SimulatedChipSampler

TITLE = "Large models"
CALLS, READS, SWEEPS, HYBRID_PART = 30, 10, 500, 50
GRAPHS: dict[str, Callable[[int], nx.Graph]] = {
    "Square lattice of 50 x 50": lambda _: nx.grid_2d_graph(50, 50),
    "Cubic lattice of 11 x 11 x 11": lambda _: nx.grid_graph((11, 11, 11)),
    "3-regular, 2,000": lambda seed: nx.random_regular_graph(3, 2000, seed),
    "8-regular, 600": lambda seed: nx.random_regular_graph(8, 600, seed),
    "G(200, 0.5)": lambda seed: nx.gnp_random_graph(200, 0.5, seed),
    "Tiny": lambda seed: nx.random_regular_graph(3, 60, seed),
}


@functools.cache
def spin_glass(name: str, seed: int) -> dimod.BinaryQuadraticModel:
    rng, graph = np.random.default_rng(seed), nx.convert_node_labels_to_integers(GRAPHS[name](seed))
    return dimod.BQM({edge: rng.normal() for edge in graph.edges}, "SPIN")


def in_parts(bqm: dimod.BQM, target: str, calls: int, seed: int) -> dimod.SampleSet:
    sampler = DecomposingSampler(SimulatedChipSampler(chip(target), dynamics="qubits"))
    return sampler.sample(bqm, max_calls=calls, num_reads=READS, num_sweeps=SWEEPS, seed=seed)


def by_chance(bqm: dimod.BQM, target: str, calls: int, seed: int) -> dimod.SampleSet:
    """The control: what the choice of parts and descent achieve when the child only guesses."""
    graph = chip(target)
    child = dimod.StructureComposite(dimod.RandomSampler(), list(graph), list(graph.edges))
    return DecomposingSampler(child).sample(bqm, max_calls=calls, num_reads=READS, seed=seed)


def by_hybrid(bqm: dimod.BQM, target: str, calls: int, seed: int) -> dimod.SampleSet:
    """Start from a descent, and follow each part with one, as our sampler does."""
    import hybrid

    child = SimulatedChipSampler(chip(target), dynamics="qubits")
    sampler = OCTEmbeddingComposite(
        child, embedding_parameters={"random_seed": seed, "effort": 0.1}
    )
    keywords = {"num_reads": READS, "num_sweeps": SWEEPS, "seed": seed, "warnings": "ignore"}
    step = (
        hybrid.EnergyImpactDecomposer(size=HYBRID_PART, rolling_history=1, traversal="pfs")
        | hybrid.HybridSubproblemRunnable(sampler, **keywords)
        | hybrid.SplatComposer()
        | hybrid.SteepestDescentProblemSampler()
    )
    start = hybrid.State.from_sample(by_descent(bqm, target, calls, seed).first.sample, bqm)
    workflow = hybrid.Loop(step | hybrid.TrackMin(output=True), max_iter=calls)
    return workflow.run(start, executor=hybrid.immediate_executor).result().samples


def by_descent(bqm: dimod.BQM, _target: str, _calls: int, seed: int) -> dimod.SampleSet:
    return SteepestDescentSolver().sample(bqm, seed=seed)


def by_annealing(
    sweeps: int, bqm: dimod.BQM, _target: str, _calls: int, seed: int
) -> dimod.SampleSet:
    return SimulatedAnnealingSampler().sample(bqm, num_sweeps=sweeps, seed=seed)


OURS = "Ours"
METHODS = {
    OURS: in_parts,
    "Ours on random reads": by_chance,
    "dwave-hybrid": by_hybrid,
    "Descent": by_descent,
    "One anneal": functools.partial(by_annealing, 1000),
    "One long anneal": functools.partial(by_annealing, 30_000),
}


def energy(name: str, method: str, target: str, calls: int, seed: int) -> tuple[float, float]:
    """Return the lowest energy that a method finds, and its CPU seconds."""
    samples, seconds = timed(METHODS[method], spin_glass(name, seed), target, calls, seed)
    return samples.first.energy, seconds


def section(bench: Bench) -> Iterator[str]:
    *names, tiny = GRAPHS
    names, target, calls = ([tiny], "Pegasus 3", 1) if bench.quick else (names, "Pegasus 6", CALLS)
    seeds, rows, lost = bench.seeds[:1], [], []
    jobs = [(n, method, target, calls, s) for n in names for method in METHODS for s in seeds]
    runs = bench.map(energy, jobs)
    for name in names:
        own = {m: np.array([runs[name, m, target, calls, s] for s in seeds]).T for m in METHODS}
        best = np.min([energies for energies, _ in own.values()], axis=0)
        gap = {m: round(mean(100 * (1 - energies / best)), 1) for m, (energies, _) in own.items()}
        rows.append([name, *(f"{gap[m]:.1f} / {rounded(mean(own[m][1]))}" for m in METHODS)])
        if winners := [m for m in METHODS if gap[m] < gap[OURS]]:
            lost.append(f"{name} to {' and '.join(winners).lower()}")
    yield (
        f"Gaussian spin glasses that are [too large](large-models.md) for {target}. A cell is the "
        "gap to the best energy in its row, in per cent, and the seconds, the simulated chip's "
        f"included. `DecomposingSampler` makes {calls} calls of {READS} reads and {SWEEPS} sweeps, "
        'with the dynamics `"qubits"` (single flips). The next column gives it a child that only '
        "guesses, and so shows what is not the chip's work. "
        f"dwave-hybrid makes the same calls, with our chains, parts of {HYBRID_PART} "
        "variables by energy impact, and a descent after each. The last columns use no chip: one "
        "steepest descent, and one simulated anneal of the whole model in 1,000 and in 30,000 "
        f"sweeps. Instances: {len(seeds)}."
    )
    yield table(["Model", *METHODS], rows)
    yield where_we_lose(lost)
