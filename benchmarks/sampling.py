"""The answers of the simulated chip, by its chains and strength, and the composite's cost."""

import functools
import time
from collections.abc import Callable, Iterator
from statistics import mean
from typing import Any

import dimod
import networkx as nx
import numpy as np
from dwave.embedding import verify_embedding
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import FixedEmbeddingComposite

from benchmarks.embedders import HEURISTICS, OURS, chip, timed
from benchmarks.page import Bench, rounded, table, where_we_lose
from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, find_embedding

TITLE = "Sampling"
READS, SWEEPS, TIMEOUT = 40, 500, 10
NOISE = {"chains": 0, "qubits": 0, "rotor": 0.02}  # for each dynamics
WAYS = {  # whose chains, and which strength
    "Default": (OURS, None),
    "Ocean's strength": (OURS, uniform_torque_compensation),
    "minorminer's chains": ("minorminer", None),
    "Both of Ocean's": ("minorminer", uniform_torque_compensation),
}


def max_cut(size: int) -> dimod.BinaryQuadraticModel:
    """Return a model whose energy is minus the cut of a random graph."""
    edges = nx.gnp_random_graph(size, 0.5, 0).edges
    return dimod.BQM({}, dict.fromkeys(edges, 0.5), -len(edges) / 2, "SPIN")


def portfolio(size: int) -> dimod.BinaryQuadraticModel:
    """Return risk minus return, with a penalty for holding other than half of the assets."""
    rng = np.random.default_rng(0)
    exposures = rng.normal(0, 0.1, (size, 4))
    model = dimod.BQM(-rng.normal(0, 0.1, size), exposures @ exposures.T / 2, 0, "BINARY")
    model.add_linear_equality_constraint([(v, 1) for v in range(size)], 0.01, -(size // 2))
    return model


def spin_glass(size: int) -> dimod.BinaryQuadraticModel:
    return dimod.generators.ran_r(1, nx.random_regular_graph(4, size, 0), seed=0)


def qubo(size: int) -> dimod.BinaryQuadraticModel:
    graph = nx.gnp_random_graph(size, 0.15, 0)
    return dimod.generators.randint(graph, "BINARY", low=-100, high=100, seed=0)


MODELS: dict[str, Callable[[int], dimod.BinaryQuadraticModel]] = {
    "Max-Cut": max_cut,
    "Portfolio": portfolio,
    "Spin glass": spin_glass,
    "QUBO": qubo,
}
CASES = ("Max-Cut", 40), ("Portfolio", 36), ("Spin glass", 120), ("QUBO", 60)


def gaps(case: tuple[str, int], name: str, seed: int) -> dict[tuple[str, str] | None, float]:
    """Return the mean gap in per cent, by dynamics and way. Under None it is without chains."""
    model, target = MODELS[case[0]](case[1]), chip(name)
    problem = nx.empty_graph(list(model.variables))
    problem.add_edges_from(model.quadratic)
    chains = {}
    for embedder in OURS, "minorminer":
        chains[embedder] = HEURISTICS[embedder](problem, target, random_seed=seed, timeout=TIMEOUT)
        verify_embedding(chains[embedder], problem, target)

    keywords = {"num_reads": READS, "num_sweeps": SWEEPS, "seed": seed}
    samples: dict[Any, Any] = {None: SimulatedAnnealingSampler().sample(model, **keywords)}
    for dynamics, noise in NOISE.items():
        child = SimulatedChipSampler(target, dynamics=dynamics, noise=noise)
        for way, (embedder, strength) in WAYS.items():
            composite = OCTEmbeddingComposite(child, embedding=chains[embedder])
            samples[dynamics, way] = composite.sample(
                model, strength, warnings="ignore", **keywords
            )
    long = SimulatedAnnealingSampler().sample(model, num_reads=50, num_sweeps=10 * SWEEPS, seed=0)
    best = min(reads.first.energy for reads in (long, *samples.values()))
    return {
        key: 100 * (reads.record.energy.mean() - best) / abs(best) for key, reads in samples.items()
    }


class _Instant(dimod.Sampler, dimod.Structured):
    """A child that returns random spins, and counts its own time."""

    parameters = properties = nodelist = edgelist = None

    def __init__(self, target: nx.Graph) -> None:
        self.parameters, self.properties, self.seconds = {"num_reads": []}, {}, 0.0
        self.nodelist, self.edgelist = sorted(target), sorted(map(sorted, target.edges))

    def sample(self, bqm: Any, num_reads: int) -> dimod.SampleSet:
        began = time.process_time()
        values = np.array(sorted(bqm.vartype.value), np.int8)
        reads = np.random.default_rng(0).choice(values, (num_reads, len(bqm)))
        samples = dimod.SampleSet.from_samples_bqm((reads, bqm.variables), bqm)
        self.seconds += time.process_time() - began
        return samples


def overhead(side: int, name: str, reads: int) -> list[float]:
    """Return the seconds of a repeated call with new biases: ours, and then Ocean's."""
    problem, child = nx.complete_bipartite_graph(side, side), _Instant(chip(name))
    chains = find_embedding(problem, chip(name), random_seed=0)
    models = [dimod.generators.uniform(problem, "SPIN", low=-1, seed=seed) for seed in range(6)]
    ours = functools.partial(
        OCTEmbeddingComposite(child, embedding=chains).sample, warnings="ignore"
    )
    medians = []
    for sample in ours, FixedEmbeddingComposite(child, chains).sample:
        times = []
        for model in models:
            child.seconds = 0
            _, seconds = timed(lambda f=sample, m=model: f(m, num_reads=reads).resolve())
            times.append(seconds - child.seconds)
        medians.append(float(np.median(times[1:])))
    return medians


def section(bench: Bench) -> Iterator[str]:
    cases, name = ([("Max-Cut", 8)], "Chimera 3") if bench.quick else (CASES, "Pegasus 16")
    seeds, rows, lost = bench.seeds[:2], [], []
    runs = bench.map(gaps, [(case, name, seed) for case in cases for seed in seeds])
    for case in cases:
        own = [runs[case, name, seed] for seed in seeds]
        gap = {key: round(mean(run[key] for run in own), 1) for key in own[0]}
        model = "{} {}".format(*case)
        cells = (" / ".join(f"{gap[dynamics, way]:.1f}" for dynamics in NOISE) for way in WAYS)
        rows.append([model, *cells, f"{gap[None]:.1f}"])
        if worse := [d for d in NOISE if gap[d, "Default"] > min(gap[d, way] for way in WAYS)]:
            lost.append(f"{model} under " + " and ".join(f'`"{dynamics}"`' for dynamics in worse))
    yield (
        f"Answers from `SimulatedChipSampler` on {name}, which is classical. A cell is a read's "
        "mean gap to the best energy that any run or a long anneal found, in per cent of it, under "
        'the [dynamics](simulator.md) `"chains"` / `"qubits"` (single flips) / `"rotor"` with a '
        f"noise of {NOISE['rotor']}. Compare a figure only with those of the same dynamics. The "
        "default is our chains at the rehearsed strength, and the next columns put Ocean's in "
        "their place. The last is simulated annealing of the model itself. Each run has "
        f"{READS} reads of {SWEEPS} sweeps. Seeds: {len(seeds)}."
    )
    yield table(["Model", *WAYS, "No chains"], rows)
    yield where_we_lose(lost)

    job = (4, name, 10) if bench.quick else (64, name, 1000)
    ours, oceans = bench.map(overhead, [job])[job]
    yield (
        f"A repeated call with new biases, on a Boltzmann machine of {job[0]} x {job[0]} with "
        f"{job[2]:,} reads, costs {rounded(1000 * ours)} ms beside the child's time. With Ocean's "
        f"`FixedEmbeddingComposite` it costs {rounded(1000 * oceans)} ms."
    )
