"""Measure, and write docs/benchmarks.md. Run it on an idle Linux machine with two cores."""

import argparse
import importlib
import multiprocessing
import os
import platform
import re
import sys
import textwrap
import time
import traceback
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

from benchmarks.embedders import DEAD_COUPLERS, DEAD_QUBITS, load_kernels
from benchmarks.page import Bench

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"
SECTIONS = (
    "embedding",
    "capacity",
    "lattices",
    "copies",
    "partial",
    "sampling",
    "constrained",
    "decomposing",
    "transversals",
    "first_call",
    "ablation",
    "ablation_partial",
)
_WORKERS = 2
_LIBRARIES = "numba", "minorminer", "dwave-system", "dwave-hybrid"


def machine() -> str:
    """Return the hardware and the software that the figures depend on."""
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return (
        f"The machine has {os.cpu_count()} cores ({processor[1] if processor else 'unnamed'}), "
        f"with Python {platform.python_version()}, {libraries}."
    )


def introduction() -> list[str]:
    return [
        "# Benchmarks",
        "`python -m benchmarks` writes this whole page, with the peers in the same run. Given "
        f"names, as in `python -m benchmarks lattices`, it rewrites those sections. {machine()}",
        f"Measurements run in {_WORKERS} processes. Times are CPU seconds without compilation, and "
        "vary between runs, as does any result that met a time limit. Mean ratios are geometric. "
        f"Unless a section says otherwise, a chip has {DEAD_QUBITS:.0%} dead qubits and "
        f"{DEAD_COUPLERS:.1%} dead couplers. Ocean's verifier checks the embeddings.",
        "The problems are generated. The search was tuned on other instances of the same kinds, on "
        "published problems, and on the working graphs of real chips. **Nothing was measured on a "
        "QPU.**",
    ]


def markdown(blocks: list[str]) -> str:
    """Return the blocks with their paragraphs wrapped. Tables and lists stay as they are."""
    wrapper = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
    return "\n\n".join(block if "\n" in block else wrapper.fill(block) for block in blocks)


def measured(module: ModuleType, bench: Bench) -> str:
    return markdown([f"## {module.TITLE}", *module.section(bench)])


def sections_of(page: str) -> dict[str, str]:
    """Return the text of each section of a page, by its title."""
    texts = re.split(r"^(?=## )", page, flags=re.MULTILINE)[1:]
    return {text.splitlines()[0].removeprefix("## "): text.strip() for text in texts}


def page_of(modules: dict[str, ModuleType], texts: dict[str, str]) -> str:
    missing = "## {}\n\nNot measured: run `python -m benchmarks {}`."
    sections = (
        texts.get(module.TITLE, missing.format(module.TITLE, name))
        for name, module in modules.items()
    )
    return "\n\n".join([markdown(introduction()), *sections]) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--print", action="store_true", help="print, and leave the page alone")
    parser.add_argument("--quick", action="store_true", help="print a trial with tiny cases")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    writes = not (options.print or options.quick)
    earlier = PAGE.read_text() if writes and options.names else ""
    if earlier and " ".join(machine().split()) not in " ".join(earlier.split()):
        parser.error("the page is from another machine or other libraries: rewrite all of it")

    modules = {name: importlib.import_module(f"benchmarks.{name}") for name in SECTIONS}
    texts, status, began = sections_of(earlier), 0, time.perf_counter()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # for the workers
    workers = ProcessPoolExecutor(_WORKERS, multiprocessing.get_context("spawn"), load_kernels)
    # A thread for each section only waits for the workers, and keeps their queue full.
    with ThreadPoolExecutor(len(SECTIONS)) as waiters:
        bench = Bench(options.quick, workers)
        names = {waiters.submit(measured, modules[n], bench): n for n in options.names or SECTIONS}
        try:
            for future in as_completed(names):
                name = names[future]
                if error := future.exception():  # the other sections are still worth their time
                    traceback.print_exception(error)
                    status = 1
                elif writes:
                    texts[modules[name].TITLE] = future.result()
                    PAGE.write_text(page_of(modules, texts))
                else:
                    print(future.result(), end="\n\n", flush=True)
                outcome = "failed" if error else "done"
                print(f"{name}: {outcome} at {time.perf_counter() - began:.0f} s", file=sys.stderr)
        finally:
            workers.shutdown(cancel_futures=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
