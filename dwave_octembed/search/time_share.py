"""Give one part of a search only some of the time, so that the next parts get their turn."""

from dataclasses import replace

from dwave_octembed._core.deadline import Deadline
from dwave_octembed.model.context import Context


class TimeShare(Deadline):
    """A share of the time that another deadline has left. It ends with that one at the latest."""

    def __init__(self, whole: Deadline, share: float) -> None:
        super().__init__(share * whole.remaining)
        self._whole = whole

    @property
    def expired(self) -> bool:
        """Whether the time is up."""
        return super().expired or self._whole.expired


def with_time_share(context: Context, share: float) -> Context:
    """Return the context with only a share of the time that it has left."""
    return replace(context, deadline=TimeShare(context.deadline, share))
