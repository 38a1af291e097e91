"""A stop with its times."""

from typing import Any, NamedTuple, NoReturn, Self

from wardroute.model.plans.stop import StopKind, kind_of

_NAMED_ONLY = ("pickup", "parcel_load", "skipped", "stranded_at")
# Set only where an instance has periods or batteries.
_OF_A_SITE = ("duration", "level", "departure_level")


class _Unpacked(NamedTuple):
    request: str | None
    departure: float
    travel: float
    arrival: float
    arrival_variance: float
    lateness: float
    chance_on_time: float
    finish: float
    finish_variance: float
    delivered: float
    """Stock delivered since the last depot stop, this stop included."""


class Visit(_Unpacked):
    """A stop of a route with its times. `departure` and `travel` belong to the leg towards it.

    It unpacks into its ten positional fields. The others are reached by name, as in `os.stat_result`.
    """

    pickup: bool = False
    """Whether the request's parcel is fetched here."""
    parcel_load: float = 0.0
    """The parcels on board after this stop."""
    skipped: bool = False
    """Whether the robot only arrives here, as the request was cancelled or the robot broke down."""
    stranded_at: str | None = None
    """Where the parcel is fetched, if a broken robot has left it there."""
    level: float | None = None
    """The battery's, as a time, when this stop is done or this depot is reached. None without a battery."""
    departure_level: float | None = None
    """Likewise, on leaving for this stop."""

    def __new__(
        cls,
        request: str | None,
        departure: float,
        travel: float,
        arrival: float,
        arrival_variance: float,
        lateness: float,
        chance_on_time: float,
        finish: float,
        finish_variance: float,
        delivered: float,
        *,
        pickup: bool = False,
        parcel_load: float = 0.0,
        skipped: bool = False,
        stranded_at: str | None = None,
        duration: float | None = None,
        level: float | None = None,
        departure_level: float | None = None,
    ) -> Self:
        arriving = departure, travel, arrival, arrival_variance, lateness, chance_on_time
        visit = super().__new__(cls, request, *arriving, finish, finish_variance, delivered)
        if pickup or parcel_load or skipped or stranded_at:  # Most visits need no dictionary.
            vars(visit).update(
                pickup=pickup, parcel_load=parcel_load, skipped=skipped, stranded_at=stranded_at
            )
        if duration is not None and duration != travel:
            vars(visit).update(duration=duration)
        if level is not None:
            vars(visit).update(level=level, departure_level=departure_level)
        return visit

    @property
    def duration(self) -> float:
        """How long the leg takes. Outside any period that is `travel`, which is what is paid for."""
        return vars(self).get("duration", self.travel)

    @property
    def kind(self) -> StopKind:
        return kind_of(self.request, self.pickup)

    def _all_fields(self) -> dict[str, Any]:
        in_use = [name for name in _OF_A_SITE if name in vars(self)]
        return {name: getattr(self, name) for name in (*self._fields, *_NAMED_ONLY, *in_use)}

    def _replace(self, /, **changes: Any) -> Self:
        fields = self._all_fields()
        if unknown := [name for name in changes if name not in (*fields, *_OF_A_SITE)]:
            raise ValueError(f"a visit has no field {unknown[0]!r}")
        return type(self)(**fields | changes)

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Visit) and vars(self) != vars(other):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Visit({', '.join(f'{name}={value!r}' for name, value in self._all_fields().items())})"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a visit cannot be changed; _replace({name}=...) makes another")
