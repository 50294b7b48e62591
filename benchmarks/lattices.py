"""Lattices that fill the chip, beside the hand-made embeddings that dwave-hybrid ships."""

from collections.abc import Iterator
from types import SimpleNamespace

import networkx as nx
from hybrid.decomposers import make_origin_embeddings

from benchmarks import crystals
from benchmarks.embedders import OURS, Run, Score, chip, measure
from benchmarks.graphs import kings_graph, renumbered
from benchmarks.page import Bench, table, where_we_lose

TITLE = "Lattices"
DEAD_SHARE = 0.01
SHAPES = {"Chimera 16": (16, 16, 4), "Pegasus 16": (16,), "Zephyr 12": (12, 4)}
HAND_MADE = (  # the lattice by dwave-hybrid's name, its sides, the chip and its dead qubits
    ("cubic", (8, 8, 8), "Chimera 16", 0),
    ("cubic", (15, 15, 12), "Pegasus 16", 0),
    ("cubic", (12, 12, 16), "Zephyr 12", 0),
    ("kings", (45, 45), "Pegasus 16", 0),
    ("kings", (48, 48), "Zephyr 12", 0),
    ("cubic", (10, 10, 10), "Pegasus 16", DEAD_SHARE),
    ("kings", (45, 45), "Pegasus 16", DEAD_SHARE),
)
OTHERS = {
    "Honeycomb": lambda: nx.hexagonal_lattice_graph(36, 36),
    "Shastry-Sutherland": lambda: crystals.shastry_sutherland(40),
    "Kagome, renumbered": lambda: renumbered(crystals.kagome(24)),
    "Triangular": lambda: nx.triangular_lattice_graph(40, 80),
    "Square, periodic": lambda: nx.grid_2d_graph(32, 32, periodic=True),
    "Diamond": lambda: crystals.diamond(6, 6, 4),
}
OTHERS_CHIPS = "Pegasus 16", "Zephyr 12"
TIMEOUT = 20


def beside_hand_made(
    lattice: str, sides: tuple[int, ...], name: str, dead: float, seeds: range
) -> tuple[Score, int, list[int]]:
    """Return our score, the number of sites, and the lengths of the hand-made chains."""
    target = chip(name, dead, 0)
    topology = {"type": name.split()[0].lower(), "shape": SHAPES[name]}
    solver = SimpleNamespace(properties={"topology": topology, "couplers": list(target.edges)})
    problem = crystals.cubic(*sides) if lattice == "cubic" else kings_graph(sides[0])
    theirs = make_origin_embeddings(solver, lattice)[0]
    ours = Score.of(measure(OURS, problem, target, seed, timeout=TIMEOUT) for seed in seeds)
    return ours, len(problem), [len(theirs[site]) for site in problem if site in theirs]


def run_other(lattice: str, name: str, seed: int) -> Run:
    return measure(OURS, OTHERS[lattice](), chip(name, DEAD_SHARE, 0), seed, timeout=TIMEOUT)


def section(bench: Bench) -> Iterator[str]:
    seeds, rows, lost = bench.seeds[:2], [], []
    cases = [("cubic", (3, 3, 3), "Chimera 16", 0)] if bench.quick else HAND_MADE
    results = bench.map(beside_hand_made, [(*case, seeds) for case in cases])
    for (lattice, sides, name, dead, _), (ours, sites, theirs) in results.items():
        case = ("Cubic " if lattice == "cubic" else "King's ") + " x ".join(map(str, sides))
        case += f" into {name}" + f", {dead:.0%} dead" * (dead > 0)
        rows.append([case, ours, f"{sum(theirs):,} / {max(theirs)}", sites - len(theirs)])
        beaten = {
            "successes": ours.share < 1,
            "qubits": ours.qubits / sites > sum(theirs) / len(theirs),
            "longest chain": ours.longest > max(theirs),
        }
        if measures := [what for what, is_beaten in beaten.items() if is_beaten]:
            lost.append(f"{' and '.join(measures)} on {case}")
    yield (
        "dwave-hybrid's `make_origin_embeddings` looks up hand-made chains for two lattices, which "
        "takes no search. It leaves out the sites that meet a fault, while we embed all. A cell is "
        f"qubits / longest chain / seconds. Seeds: {len(seeds)}. Only the stated faults apply."
    )
    yield table(["Case", OURS, "Hand-made", "Sites that it leaves out"], rows)
    yield where_we_lose(lost)

    lattices, chips = (["Honeycomb"], ["Zephyr 12"]) if bench.quick else (OTHERS, OTHERS_CHIPS)
    runs = bench.map(run_other, [(x, name, s) for x in lattices for name in chips for s in seeds])
    yield f"Ocean has no chains for these lattices. Here {DEAD_SHARE:.0%} of the qubits are dead."
    yield table(
        ["Lattice", "Sites", *chips],
        (
            [
                lattice,
                f"{len(OTHERS[lattice]()):,}",
                *(Score.of(runs[lattice, name, seed] for seed in seeds) for name in chips),
            ]
            for lattice in lattices
        ),
    )
