"""``sample_cqm`` and ``sample_poly``, beside dimod's own encodings on the same simulated chip."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator

import dimod
import networkx as nx
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from scipy.optimize import LinearConstraint, milp

from benchmarks.embedders import chip
from benchmarks.page import Bench, rounded, table, where_we_lose
from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

TITLE = "Constraints"
READS, SWEEPS = 50, 500
DYNAMICS = "chains", "qubits"
WAYS = "Ours", "dimod's encoding", "With Ocean's strength too"
STRENGTHS = dict(zip(WAYS, (None, None, uniform_torque_compensation), strict=True))


def _weighted(weights: np.ndarray, variables: list) -> dimod.BinaryQuadraticModel:
    return dimod.BQM(dict(zip(variables, weights.tolist(), strict=True)), {}, 0, "BINARY")


def knapsack(size: int, rng: np.random.Generator) -> dimod.CQM:
    cqm, items, loads = dimod.CQM(), list(range(size)), rng.integers(1, 40, size)
    cqm.set_objective(_weighted(-rng.integers(10, 100, size), items))
    cqm.add_constraint(_weighted(loads, items) <= int(loads.sum()) // 2)
    return cqm


def vertex_cover(size: int, rng: np.random.Generator) -> dimod.CQM:
    cqm = dimod.CQM()
    cqm.set_objective(_weighted(rng.integers(1, 10, size), list(range(size))))
    for u, v in nx.random_regular_graph(4, size, int(rng.integers(1000))).edges:
        cqm.add_constraint(dimod.Binary(u) + dimod.Binary(v) >= 1)
    return cqm


def matching(size: int, rng: np.random.Generator) -> dimod.CQM:
    """Give each worker one job, and each job one worker, at the least cost."""
    cqm, pairs = dimod.CQM(), list(itertools.product(range(size), repeat=2))
    cqm.set_objective(_weighted(rng.integers(20, 80, size**2), pairs))
    for side, number in itertools.product((0, 1), range(size)):
        cqm.add_constraint([(pair, 1) for pair in pairs if pair[side] == number], "==", 1)
    return cqm


def machines(size: int, rng: np.random.Generator) -> dimod.CQM:
    """Put each job on one of three machines, whose time is limited, at the least cost."""
    cqm, pairs = dimod.CQM(), list(itertools.product(range(size), range(3)))
    hours = rng.integers(1, 7, size)
    cqm.set_objective(_weighted(rng.integers(10, 50, len(pairs)), pairs))
    for job in range(size):
        cqm.add_discrete(pairs[3 * job : 3 * job + 3])
    for machine in range(3):
        cqm.add_constraint(_weighted(hours, pairs[machine::3]) <= int(hours.sum()) // 3 + 3)
    return cqm


def formula(width: int, ratio: float) -> Callable:
    """Return a maker of polynomials that count the broken clauses of a random formula."""

    def make(size: int, rng: np.random.Generator) -> dimod.BinaryPolynomial:
        terms: Counter[frozenset] = Counter()
        for _ in range(round(ratio * size)):
            spins = rng.choice(size, width, replace=False).tolist()
            signs = dict(zip(spins, rng.choice([-1, 1], width).tolist(), strict=True))
            for count in range(width + 1):
                for subset in itertools.combinations(spins, count):
                    terms[frozenset(subset)] += np.prod([signs[v] for v in subset]) / 2**width
        return dimod.BinaryPolynomial({t: b for t, b in terms.items() if b}, "SPIN").to_binary()

    return make


def three_spin(size: int, rng: np.random.Generator) -> dimod.BinaryPolynomial:
    triples = (tuple(rng.choice(size, 3, replace=False).tolist()) for _ in range(2 * size))
    return dimod.BinaryPolynomial({triple: rng.normal() for triple in triples}, "SPIN")


CONSTRAINED = {
    "Knapsack": (knapsack, 24),
    "Vertex cover": (vertex_cover, 60),
    "Matching": (matching, 6),
    "Jobs on machines": (machines, 10),
}
POLYNOMIALS = {
    "3-SAT": (formula(3, 4), 16),
    "4-SAT": (formula(4, 5), 14),
    "Three-spin glass": (three_spin, 16),
}


def optimum(cqm: dimod.CQM) -> float:
    """Return the lowest feasible objective of a linear model in binary variables."""

    def row(expression: dimod.QuadraticModel) -> list[float]:
        return [expression.linear.get(v, 0) for v in cqm.variables]

    rows = [
        LinearConstraint(
            row(each.lhs),
            -np.inf if each.sense.value == "<=" else each.rhs,
            np.inf if each.sense.value == ">=" else each.rhs,
        )
        for each in cqm.constraints.values()
    ]
    return milp(row(cqm.objective), constraints=rows, integrality=1, bounds=(0, 1)).fun


def _samplers(name: str, seed: int) -> Iterator[tuple[str, str, OCTEmbeddingComposite, dict]]:
    for dynamics in DYNAMICS:
        child = SimulatedChipSampler(chip(name), dynamics=dynamics)
        sampler = OCTEmbeddingComposite(child, embedding_parameters={"random_seed": seed})
        for way, strength in STRENGTHS.items():
            keywords = {"num_reads": READS, "num_sweeps": SWEEPS, "seed": seed}
            yield (
                way,
                dynamics,
                sampler,
                keywords | {"chain_strength": strength, "warnings": "ignore"},
            )


def feasible_and_off(model: str, size: int, name: str, seed: int) -> dict[tuple, tuple]:
    """Return the feasible share and the best feasible read's distance, in per cent."""
    cqm = CONSTRAINED[model][0](size, np.random.default_rng(seed))
    lowest, (bqm, _), results = optimum(cqm), dimod.cqm_to_bqm(cqm), {}
    for way, dynamics, sampler, keywords in _samplers(name, seed):
        if way == "Ours":
            reads = sampler.sample_cqm(cqm, **keywords).record
        else:
            reads = dimod.SampleSet.from_samples_cqm(sampler.sample(bqm, **keywords), cqm).record
        best = reads.energy[reads.is_feasible].min(initial=np.inf)
        off = min(100, 100 * (best - lowest) / abs(lowest))
        results[way, dynamics] = 100 * reads.is_feasible.mean(), max(0, off)
    return results


def gaps(model: str, size: int, name: str, seed: int) -> dict[tuple, float]:
    """Return a read's mean gap, in per cent of a random guess's."""
    polynomial, results = POLYNOMIALS[model][0](size, np.random.default_rng(seed)), {}
    every = dimod.ExactPolySolver().sample_poly(polynomial).record.energy
    for way, dynamics, sampler, keywords in _samplers(name, seed):
        reducer = sampler if way == "Ours" else dimod.HigherOrderComposite(sampler)
        energy = polynomial.energies(reducer.sample_poly(polynomial, **keywords)).mean()
        results[way, dynamics] = 100 * (energy - every.min()) / (every.mean() - every.min())
    return results


def _compared(figures: dict[str, dict[tuple, float]], is_worse: Callable) -> tuple[list, list]:
    """Return a row for each model, and where another way beats ours."""
    rows, lost = [], []
    for model, own in figures.items():
        rows.append([model, *(" / ".join(rounded(own[w, d]) for d in DYNAMICS) for w in WAYS)])
        lost += [
            f'{model} under `"{dynamics}"`'
            for dynamics in DYNAMICS
            if any(is_worse(own["Ours", dynamics], own[way, dynamics]) for way in WAYS)
        ]
    return rows, lost


def _means(bench: Bench, measure: Callable, models: dict, name: str) -> dict[str, dict]:
    sizes = {model: size for model, (_, size) in models.items()}
    if bench.quick:
        sizes = {next(iter(sizes)): 4}
    runs = bench.map(
        measure, [(*case, name, seed) for case in sizes.items() for seed in bench.seeds]
    )
    means = {}
    for model, size in sizes.items():
        own = [runs[model, size, name, seed] for seed in bench.seeds]
        means[f"{model} {size}"] = {key: np.mean([run[key] for run in own], 0) for key in own[0]}
    return means


def section(bench: Bench) -> Iterator[str]:
    name = "Pegasus 4" if bench.quick else "Pegasus 10"
    yield (
        f"[Constrained models](constraints.md) on `SimulatedChipSampler` with {name}, which is "
        'classical. A cell has the dynamics `"chains"` / `"qubits"` (single flips). All columns '
        "use our chains. dimod's encoding is `cqm_to_bqm`, or `HigherOrderComposite`, at its "
        f"defaults. Each run has {READS} reads of {SWEEPS} sweeps. Instances: {len(bench.seeds)}."
    )
    means, losses = _means(bench, feasible_and_off, CONSTRAINED, name), []
    measures = [
        ("Per cent of reads feasible", "feasible reads", float.__lt__),
        ("Best feasible read, per cent from the optimum (100 if none)", "best read", float.__gt__),
    ]
    for place, (heading, measure, is_worse) in enumerate(measures):
        figures = {
            m: {k: round(pair[place], 1) for k, pair in own.items()} for m, own in means.items()
        }
        rows, lost = _compared(figures, is_worse)
        losses += [f"{measure} of {each}" for each in lost]
        yield table([heading, *WAYS], rows)
    rows, lost = _compared(_means(bench, gaps, POLYNOMIALS, name), float.__gt__)
    yield table(["Mean gap, in per cent of a random guess's", *WAYS], rows)
    yield where_we_lose(losses + lost)
