"""A progress bar that Ctrl-C may interrupt. Import it late: in a bare notebook, tqdm warns."""

from typing import Any

from tqdm.auto import tqdm


class ProgressBar(tqdm):
    """tqdm's own keeps the lock of all bars if a refresh is interrupted, and other threads hang."""

    def refresh(self, nolock: bool = False, lock_args: Any = None) -> Any:
        with self.get_lock():
            return super().refresh(nolock=True)
