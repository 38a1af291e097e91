"""What a hospital knows about the rest of its day."""

from collections.abc import Sequence
from dataclasses import dataclass

from wardroute.model.fields import number, store, whole_number
from wardroute.model.problem.request import Request
from wardroute.runtime.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """Every part is optional. A policy estimates what is missing from the requests seen so far."""

    expected_requests: int | None = None
    """About how many requests the whole day has, the static ones included."""
    day_end: float | None = None
    """When the last window closes."""
    past_days: Sequence[Sequence[Request]] = ()
    """The requests of earlier days on the same site."""

    def __post_init__(self) -> None:
        if self.expected_requests is not None:
            store(self, expected_requests=whole_number(self.expected_requests, "expected_requests", least=0))
        if self.day_end is not None:
            store(self, day_end=number(self.day_end, "day_end"))
        fault = InputError("past_days is a list of days, each a list of Request objects")
        try:
            store(self, past_days=tuple(map(tuple, self.past_days)))
        except TypeError:
            raise fault from None
        if not all(isinstance(request, Request) for day in self.past_days for request in day):
            raise fault
