"""A status line for long work, on a terminal only."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr

from dwave_octembed.formats.plain_text import printable

_TICK_SECONDS = 0.25


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """Show a running clock and the text, which the yielded function replaces. Erase it after."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from tqdm import tqdm
    from tqdm.contrib import DummyTqdmFile

    terminal, done = sys.stderr, threading.Event()
    layout = "[{elapsed}] {desc}"
    line = tqdm(desc=text, bar_format=layout, file=terminal, leave=False, dynamic_ncols=True)

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            line.refresh()

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        with redirect_stderr(DummyTqdmFile(terminal)):  # messages go above the line
            yield lambda text: line.set_description_str(printable(text))
    finally:
        done.set()
        clock.join()
        line.close()


class _Listener(logging.Handler):
    def __init__(self, hear: Callable[[str], None]) -> None:
        super().__init__()
        self._hear = hear

    def emit(self, record: logging.LogRecord) -> None:
        self._hear(record.getMessage())


@contextmanager
def listening(hear: Callable[[str], None]) -> Iterator[None]:
    """Pass on what a search logs."""
    logger, listener = logging.getLogger("dwave_octembed"), _Listener(hear)
    level = logger.level
    logger.addHandler(listener)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)
