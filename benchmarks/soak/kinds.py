"""The two soaks, and a process to run them in, which a crash or a hang may take down.

Each soak turns a seed into a verdict, and raises an exception for a fault.
"""

import multiprocessing
import signal
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection

from benchmarks.soak.cases import draw_case
from benchmarks.soak.check import minorminer_chains, run_case
from benchmarks.soak.tight import draw_tight_case

_HANG_SECONDS = 180  # long enough for a case that compiles every kernel


def any_call(seed: int) -> str:
    """Make a call with any keywords, which may fail, but only cleanly."""
    return run_case(draw_case(seed))


def tight_call(seed: int) -> str:
    """Make a call that can succeed. It may fail only if minorminer fails on it too."""
    case = draw_tight_case(seed)
    if run_case(case) == "embedded":
        return "embedded"
    if minorminer_chains(case):
        raise AssertionError("minorminer embeds this problem")
    return "not found"


def _work(call: Callable[[int], str], seeds: range, parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    for seed in seeds:
        try:
            parent.send((call(seed), ""))
        except Exception:
            parent.send(("failed", traceback.format_exc(limit=-2)))


def until_a_crash(call: Callable[[int], str], seeds: range) -> Iterator[tuple[str, str]]:
    """Yield each seed's verdict and fault, up to the first that takes the worker process down."""
    processes = multiprocessing.get_context("spawn")
    inbox, outbox = processes.Pipe(duplex=False)
    worker = processes.Process(target=_work, args=(call, seeds, outbox), daemon=True)
    worker.start()
    outbox.close()
    try:
        for _ in seeds:
            if not inbox.poll(_HANG_SECONDS):
                yield "failed", f"no answer in {_HANG_SECONDS} s"
                return
            yield inbox.recv()
    except EOFError:
        worker.join()
        yield "failed", f"the process ended with status {worker.exitcode}"
    finally:
        worker.kill()
        worker.join()
