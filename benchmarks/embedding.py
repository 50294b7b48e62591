"""find_embedding beside minorminer and busclique, and what more effort buys."""

import functools
from collections.abc import Callable, Iterator, Sequence
from statistics import geometric_mean
from typing import NamedTuple

import networkx as nx

from benchmarks.embedders import (
    BUSCLIQUE_SECONDS,
    CAPPED_MINORMINER,
    MAX_BETA,
    OURS,
    PEER_GIGABYTES,
    Run,
    Score,
    chip,
    measure,
)
from benchmarks.graphs import kings_graph, patch, renumbered
from benchmarks.page import Bench, rounded, table, where_we_lose
from benchmarks.paper.generators import gnp, noisy_bipartite
from benchmarks.problems import colouring, disk_graph

TITLE = "Embedding"

PROBLEMS: dict[str, Callable[[], nx.Graph]] = {
    **{f"K{n}": functools.partial(nx.complete_graph, n) for n in (5, 8, 12, 18, 24, 32, 48, 100)},
    **{
        f"3-regular {n}": functools.partial(nx.random_regular_graph, 3, n, 0)
        for n in (20, 48, 96, 110, 120, 200, 500, 800)
    },
    "G(40, 0.4)": lambda: gnp(40, 0.4, 0),
    "G(60, 0.4)": lambda: gnp(60, 0.4, 0),
    "Noisy bipartite 60": lambda: noisy_bipartite(60, 0.6, 0),
    "Grid 10 x 10": lambda: nx.grid_2d_graph(10, 10),
    "Grid 14 x 14": lambda: nx.grid_2d_graph(14, 14),
    "Scale-free 60": lambda: nx.barabasi_albert_graph(60, 2, 0),
    "Scale-free 100": lambda: nx.barabasi_albert_graph(100, 2, 0),
    "Scale-free tree 200": lambda: nx.barabasi_albert_graph(200, 1, 0),
    "Colouring 600": lambda: colouring(disk_graph(200, 4), 3),
    "Small world 1,000": lambda: nx.watts_strogatz_graph(1000, 4, 0.03, 0),
    "Disks 1,500": lambda: disk_graph(1500, 4),
    "Ring 1,600": lambda: renumbered(nx.cycle_graph(1600)),
    "Random tree 400": lambda: renumbered(nx.random_labeled_tree(400, seed=0)),
    "400 of the chip's qubits": lambda: patch(chip("Pegasus 16"), 400, kept=0.8),
}
OTHER_TARGETS: dict[str, Callable[[], nx.Graph]] = {
    "king's 24 x 24": lambda: kings_graph(24),
    "grid 8 x 8": lambda: nx.grid_2d_graph(8, 8),
    "6-regular 600": lambda: nx.random_regular_graph(6, 600, 0),
    "renumbered Pegasus 6": lambda: renumbered(chip("Pegasus 6")),
}

Case = tuple[str, str]  # the names of a problem and a target


class Suite(NamedTuple):
    """Cases of one kind, and how they are run."""

    name: str
    cases: Sequence[Case]
    peers: Sequence[str] = ("minorminer",)
    timeout: float = 10
    most_seeds: int = 3


C16, P16, Z12 = "Chimera 16", "Pegasus 16", "Zephyr 12"
SUITES = (
    Suite(
        "Dense",
        [
            ("K32", C16),
            ("G(40, 0.4)", C16),
            ("K48", P16),
            ("Noisy bipartite 60", P16),
            ("K48", Z12),
            ("G(60, 0.4)", Z12),
        ],
        peers=("minorminer", "busclique"),
    ),
    Suite(
        "Large cliques", [("K48", C16), ("K100", P16), ("K100", Z12)], ["busclique"], most_seeds=1
    ),
    Suite(
        "Sparse",
        [
            ("3-regular 120", C16),
            ("Grid 10 x 10", C16),
            ("Scale-free 60", C16),
            ("3-regular 200", P16),
            ("Scale-free tree 200", P16),
            ("Grid 14 x 14", Z12),
            ("Scale-free 100", Z12),
        ],
        peers=("minorminer", CAPPED_MINORMINER),
    ),
    Suite(
        "Large and sparse",
        [
            ("3-regular 500", P16),
            ("Colouring 600", P16),
            ("3-regular 800", Z12),
            ("Small world 1,000", Z12),
            ("Disks 1,500", P16),
        ],
        peers=("minorminer", CAPPED_MINORMINER),
        timeout=15,
        most_seeds=1,
    ),
    Suite(
        "No chains needed",
        [("Random tree 400", Z12), ("Ring 1,600", Z12), ("400 of the chip's qubits", P16)],
        most_seeds=1,
    ),
    Suite("Tiny", [("K8", P16), ("3-regular 20", P16)]),
    Suite(
        "Other targets",
        [
            ("K12", "king's 24 x 24"),
            ("3-regular 48", "king's 24 x 24"),
            ("K18", "6-regular 600"),
            ("3-regular 96", "renumbered Pegasus 6"),
        ],
    ),
    Suite(
        "Too large for the target",
        [("K24", "Chimera 4"), ("3-regular 110", "Chimera 4"), ("K5", "grid 8 x 8")],
    ),
)
EFFORTS = 0.1, 1, 10
EFFORT_CASES = {
    "Dense": [("G(40, 0.4)", C16), ("K48", P16), ("G(60, 0.4)", Z12)],
    "Sparse": [("3-regular 120", C16), ("3-regular 200", P16), ("Scale-free 100", Z12)],
}
_QUICK_TIMEOUT = 0.05


@functools.cache
def _target(name: str) -> nx.Graph:
    target = OTHER_TARGETS[name]() if name in OTHER_TARGETS else chip(name)
    measure(OURS, nx.complete_graph(4), target, 0, effort=0.01)  # reads it, as any first call does
    return target


def run(case: Case, embedder: str, seed: int, timeout: float, effort: float = 1) -> Run:
    problem, target = case
    keywords = {"effort": effort} if embedder == OURS else {}
    return measure(
        embedder, PROBLEMS[problem](), _target(target), seed, timeout=timeout, **keywords
    )


Row = dict[str, Score]  # by embedder, ours first


def score(suite: Suite, bench: Bench) -> dict[Case, Row]:
    seeds, embedders = bench.seeds[: suite.most_seeds], (OURS, *suite.peers)
    cases = suite.cases[:1] if bench.quick else suite.cases
    timeout = _QUICK_TIMEOUT if bench.quick else suite.timeout
    jobs = [(case, name, seed, timeout) for case in cases for seed in seeds for name in embedders]
    runs = bench.map(run, jobs)
    return {
        case: {name: Score.of(runs[case, name, s, timeout] for s in seeds) for name in embedders}
        for case in cases
    }


def with_stronger_minorminer(row: Row) -> tuple[Row, bool]:
    """Return the row with only the better of minorminer's settings, and whether it is capped."""
    row = dict(row)
    capped, plain = row.pop(CAPPED_MINORMINER, None), row.get("minorminer")
    if capped and plain and (capped.share, -capped.qubits) > (plain.share, -plain.qubits):
        return row | {"minorminer": capped}, True
    return row, False


def losses(ours: Score, peer: Score) -> list[str]:
    """Return each measure by which a peer beats us. Failing sooner beats only another failure."""
    beaten = {
        "successes": peer.share > ours.share,
        "qubits": 0 < peer.qubits < ours.qubits,
        "longest chain": 0 < peer.longest < ours.longest,
        "time": peer.seconds < ours.seconds and peer.share >= ours.share,
    }
    return [what for what, is_beaten in beaten.items() if is_beaten]


def ratios(pairs: Sequence[tuple[Score, Score]]) -> list[str]:
    """Return the first scores' qubits, longest chain and time over the second's.

    Only pairs in which both embed count, unless there are none.
    """
    both = [(first, second) for first, second in pairs if first.share and second.share]

    def ratio(figure: str, pairs: Sequence[tuple[Score, Score]]) -> float:
        return geometric_mean(getattr(a, figure) / getattr(b, figure) for a, b in pairs)

    sizes = [f"{ratio(figure, both):.2f}" if both else "-" for figure in ("qubits", "longest")]
    return [*sizes, rounded(ratio("seconds", both or pairs))]


def section(bench: Bench) -> Iterator[str]:
    summary, tables, lost = [], [], []
    for suite in SUITES:
        rows, lines = [], []
        for case, scores in score(suite, bench).items():
            row, is_capped = with_stronger_minorminer(scores)
            rows.append(row)
            lines.append(_line(case, row, is_capped))
        peers = [peer for peer in rows[0] if peer != OURS]
        seeds = len(bench.seeds[: suite.most_seeds])
        tables += [
            f"**{suite.name}.** Seeds: {seeds}. Time limit: {suite.timeout} s.",
            table(["Case", OURS, *peers, "We lose on"], lines),
        ]
        for peer in peers:
            pairs = [(row[OURS], row[peer]) for row in rows]
            ours, theirs = (
                rounded(sum(s.share for s in side)) for side in zip(*pairs, strict=True)
            )
            summary.append(
                [suite.name, peer, f"{ours} and {theirs} of {len(rows)}", *ratios(pairs)]
            )
        if count := sum(any(losses(row[OURS], row[peer]) for peer in peers) for row in rows):
            lost.append(f'{count} of {len(rows)} under "{suite.name}"')

    yield (
        "Our figures over the peer's, where both embed, so below 1 is a win. All run at their "
        f"defaults, but on sparse problems minorminer also runs with `max_beta={MAX_BETA}`, and "
        "the setting with more successes, or else fewer qubits, counts. busclique embeds a clique "
        f"of the problem's size, within {BUSCLIQUE_SECONDS} s and {PEER_GIGABYTES} GB. It "
        "runs without its disk cache, which would spare later calls most of their time. We "
        "have seen the target once before."
    )
    yield table(["Problems", "Peer", "We and it embed", "Qubits", "Longest chain", "Time"], summary)
    yield where_we_lose(lost) + " The tables below name the measure."
    yield "### Case by case"
    yield (
        "Each cell is the mean of qubits / longest chain / seconds. A name's number is its "
        "variables. † marks a run that met the time limit: with more time, it would be slower and "
        "its chains shorter. β marks `max_beta`."
    )
    yield from tables
    yield from _effort(bench)


def _line(case: Case, row: Row, is_capped: bool) -> list[str]:
    cells = [f"{score}{' β' * (is_capped and name == 'minorminer')}" for name, score in row.items()]
    lost = dict.fromkeys(what for peer in row.values() for what in losses(row[OURS], peer))
    return [" into ".join(case), *cells, ", ".join(lost)]


def _effort(bench: Bench) -> Iterator[str]:
    timeout, rows = _QUICK_TIMEOUT if bench.quick else 1000, []
    for kind, cases in EFFORT_CASES.items():
        cases = cases[:1] if bench.quick else cases
        calls = [(case, OURS, seed, timeout) for case in cases for seed in bench.seeds]
        runs = bench.map(run, [(*call, effort) for call in calls for effort in EFFORTS])
        for effort in (effort for effort in EFFORTS if effort != 1):
            pairs = [(Score.of([runs[*c, effort]]), Score.of([runs[*c, 1]])) for c in calls]
            rows.append([kind, effort, *ratios(pairs)])
    yield "### Effort"
    yield "Ratios to the default effort of 1, on three of the cases above of each kind."
    yield table(["Problems", "`effort`", "Qubits", "Longest chain", "Time"], rows)
