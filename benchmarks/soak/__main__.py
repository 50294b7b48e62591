"""Run random calls of find_embedding, and print the seed of each that goes wrong.

They run in a child process, so that a crash or a hang costs one case. The exit status is 1 if any
case fails. To study one, call ``run_case(draw_case(seed))``.
"""

import argparse
import multiprocessing
import signal
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from multiprocessing.connection import Connection

from tqdm import tqdm

from benchmarks.soak.cases import draw_case
from benchmarks.soak.check import run_case

_HANG_SECONDS = 180  # long enough for a case that compiles every kernel


def _work(seeds: range, parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    for seed in seeds:
        try:
            parent.send((run_case(draw_case(seed)), ""))
        except Exception:
            parent.send(("failed", traceback.format_exc(limit=-2)))


def _until_a_crash(seeds: range) -> Iterator[tuple[str, str]]:
    """Yield each seed's verdict and fault, up to the first that takes the child process down."""
    processes = multiprocessing.get_context("spawn")
    inbox, outbox = processes.Pipe(duplex=False)
    child = processes.Process(target=_work, args=(seeds, outbox), daemon=True)
    child.start()
    outbox.close()
    try:
        for _ in seeds:
            if not inbox.poll(_HANG_SECONDS):
                yield "failed", f"no answer in {_HANG_SECONDS} s"
                return
            yield inbox.recv()
    except EOFError:
        child.join()
        yield "failed", f"the process ended with status {child.exitcode}"
    finally:
        child.kill()
        child.join()


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--cases", type=int, default=2000, help="how many to run")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="where to begin")
    options = parser.parse_args()
    if options.cases < 1 or options.first < 0:
        parser.error("--cases must be at least 1, and --first at least 0")

    seed, end, verdicts = options.first, options.first + options.cases, Counter[str]()
    with tqdm(total=options.cases, unit="case", disable=None) as bar:
        while seed < end:
            for verdict, fault in _until_a_crash(range(seed, end)):
                if fault:
                    bar.write(f"seed {seed}: {fault}")
                verdicts[verdict] += 1
                seed += 1
                bar.update()
    kinds = "embedded", "not found", "refused", "failed"
    print(f"seeds {options.first} to {end - 1}:", ", ".join(f"{verdicts[k]} {k}" for k in kinds))
    return int(verdicts["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
