"""Compare find_embedding with minorminer and busclique, at their defaults, in Markdown tables.

Problems are generated, and chips have simulated faults. Times are CPU seconds, without compilation
and with the target already seen once. Every embedding is verified. busclique embeds a clique of
the problem's size, without its disk cache.
"""

import argparse
from statistics import geometric_mean, mean
from typing import NamedTuple

import networkx as nx

from benchmarks.embedders import OURS, Run, load_kernels, measure
from benchmarks.suites import SUITES, Case
from benchmarks.tables import print_heading, print_row

_SMALL_SEEDS = 5  # times as many, because a single call is too short to time


class Score(NamedTuple):
    """One embedder on one case. Sizes are means over the seeds that succeeded, or else 0."""

    share: float  # of the seeds, that succeeded
    qubits: float
    longest: float
    seconds: float
    timed_out: bool

    @classmethod
    def of(cls, runs: list[Run], timeout: float) -> "Score":
        found = [run for run in runs if run.qubits]
        return cls(
            len(found) / len(runs),
            mean([run.qubits for run in found] or [0]),
            mean([run.longest for run in found] or [0]),
            mean(run.cpu_seconds for run in runs),
            any(run.wall_seconds >= timeout for run in runs),
        )

    def __str__(self) -> str:
        sizes = f"{round(self.qubits, 1):g} / {round(self.longest, 1):g}" if self.share else "none"
        share = f" ({self.share:.0%} embedded)" if 0 < self.share < 1 else ""
        return f"{sizes} / {self.seconds:.3f}{'*' * self.timed_out}{share}"


def score(case: Case, seeds: range, timeout: float) -> dict[str, Score]:
    """Return each embedder's score. They take turns, so that a busy moment hurts all alike."""
    measure(OURS, nx.complete_graph(5), case.target, 0, effort=0.01)  # recognises the target
    runs: dict[str, list[Run]] = {name: [] for name in (OURS, *case.peers)}
    for seed in seeds:
        for name, own in runs.items():
            own.append(measure(name, case.problem, case.target, seed, timeout=timeout))
    return {name: Score.of(own, timeout) for name, own in runs.items()}


def losses(scores: dict[str, Score]) -> list[str]:
    """Return each measure by which a peer beats us. Failing sooner beats only another failure."""
    ours, found = scores[OURS], []
    for name, peer in scores.items():
        beaten = {
            "successes": peer.share > ours.share,
            "qubits": 0 < peer.qubits < ours.qubits,
            "longest chain": 0 < peer.longest < ours.longest,
            "time": peer.seconds < ours.seconds and peer.share >= ours.share,
        }
        if measures := [what for what, is_beaten in beaten.items() if is_beaten]:
            found.append(f"{', '.join(measures)} ({name})")
    return found


def summary(table: list[dict[str, Score]]) -> list[str]:
    """Return the successes, and geometric means of our figures over each peer's."""
    lines = []
    for name in table[0]:
        line = f"- {name} embedded {sum(row[name].share for row in table):g} of {len(table)}."
        pairs = [(row[OURS], row[name]) for row in table if name != OURS]
        if both := [(ours, peer) for ours, peer in pairs if ours.share and peer.share]:
            qubits = geometric_mean(ours.qubits / peer.qubits for ours, peer in both)
            longest = geometric_mean(ours.longest / peer.longest for ours, peer in both)
            line += f" Where both did, we use {qubits:.2f} of its qubits"
            line += f" and {longest:.2f} of its longest chain."
        if pairs:
            speed = geometric_mean(peer.seconds / ours.seconds for ours, peer in both or pairs)
            line += f" We are {speed:.1f} times as fast."
        lines.append(line)
    return lines


def run_suite(suite: str, scale: float, seeds: int, timeout: float) -> None:
    """Print one suite's table and summary."""
    cases, table = list(SUITES[suite](scale)), []
    print_heading(suite, "case", OURS, *cases[0].peers, "where we lose")
    for case in cases:
        table.append(score(case, range(seeds * (_SMALL_SEEDS if suite == "small" else 1)), timeout))
        print_row(case.name, *table[-1].values(), "; ".join(losses(table[-1])))
    print("", *summary(table), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.compare", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each embedder on each case")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the problems' sizes")
    parser.add_argument("--timeout", type=float, default=30, help="seconds for each run")
    options = parser.parse_args()
    if unknown := [name for name in options.suites if name not in SUITES]:
        parser.error(f"there is no suite {unknown[0]!r}; choose from {', '.join(SUITES)}")
    if min(options.seeds, options.scale, options.timeout) <= 0:
        parser.error("--seeds, --scale and --timeout must be positive")

    load_kernels()
    print("Each cell: qubits / longest chain / CPU seconds. A * marks a run that met the timeout.")
    for suite in options.suites or SUITES:
        run_suite(suite, options.scale, options.seeds, options.timeout)


if __name__ == "__main__":
    main()
