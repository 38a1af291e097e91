"""A stop with its times."""

from typing import Any, NamedTuple, NoReturn, Self

from wardroute.model.plans.stop import StopKind, kind_of

_NAMED_ONLY = ("pickup", "parcel_load", "skipped", "stranded_at")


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
    ) -> Self:
        arriving = departure, travel, arrival, arrival_variance, lateness, chance_on_time
        visit = super().__new__(cls, request, *arriving, finish, finish_variance, delivered)
        if pickup or parcel_load or skipped or stranded_at:  # Most visits need no dictionary.
            vars(visit).update(
                pickup=pickup, parcel_load=parcel_load, skipped=skipped, stranded_at=stranded_at
            )
        return visit

    @property
    def kind(self) -> StopKind:
        return kind_of(self.request, self.pickup)

    def _all_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*self._fields, *_NAMED_ONLY)}

    def _replace(self, /, **changes: Any) -> Self:
        fields = self._all_fields()
        if unknown := [name for name in changes if name not in fields]:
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
