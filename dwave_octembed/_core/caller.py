"""Warnings that point at the user's own line, however many composites lie between."""

import inspect
import warnings

_LIBRARIES = ("dimod.", "dwave.", "dwave_octembed.")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the innermost caller that is neither Ocean nor this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
