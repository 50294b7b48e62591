"""Rerun the three comparisons of Goodrich, Sullivan and Humble on Chimera(8, 8, 4)."""

import argparse
import sys
from pathlib import Path

from benchmarks.paper.experiments import COMPARISONS, MODES, run_all, runs_of
from benchmarks.paper.report import plot, tables


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "--mode", choices=MODES, default="quick", help="quick takes minutes; full is the paper's"
    )
    parser.add_argument("--only", choices=[c.name for c in COMPARISONS], help="one comparison")
    parser.add_argument("--restart", action="store_true", help="discard the results so far")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(__file__).parents[1] / "results" / "paper",
        help="results go to a folder in this one, named after the mode",
    )
    options = parser.parse_args()

    mode, folder = MODES[options.mode], options.output / options.mode
    folder.mkdir(parents=True, exist_ok=True)
    journal = folder / "runs.jsonl"
    if options.restart:
        journal.unlink(missing_ok=True)
    plans = {c: list(runs_of(c, mode)) for c in COMPARISONS if options.only in (None, c.name)}
    try:
        results = run_all((run for runs in plans.values() for run in runs), mode, journal)
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the command again, without --restart, to resume.")

    lines = []
    for comparison, runs in plans.items():
        own = {run: results[run] for run in runs if run in results}
        lines += tables(comparison, own)
        plot(comparison, own, folder)
    (folder / "tables.md").write_text("\n".join(lines))
    print(*lines, f"The tables and plots are in {folder}", sep="\n")


if __name__ == "__main__":
    main()
