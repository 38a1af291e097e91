"""Seeded instances: days from static instances, Solomon-like classes, and hospitals."""

from wardroute.instances.generate.days import make_day
from wardroute.instances.generate.hospitals import hospital
from wardroute.instances.generate.solomon_classes import CLASSES, solomon_like
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError


def is_kind(name: str) -> bool:
    return name.upper() in ("HOSPITAL", *CLASSES)


def generate(
    kind: str = "hospital",
    *,
    size: int = 100,
    seed: int = 0,
    dynamism: float | None = None,
    low_share: float = 0.5,
    floors: int | None = None,
    wards: int | None = None,
    parcels: float | None = None,
    fleet: int | None = None,
    arrivals: str | None = None,
    busy_hours: bool = False,
    batteries: bool = False,
) -> Instance:
    """Make an instance. The same arguments give the same one.

    Args:
        kind: "hospital", or a class of Solomon's to imitate, "C1" to "RC2".
        size: The number of requests.
        seed: Seeds every random choice.
        dynamism: The percentage of requests that come during the day: by default 30 in a hospital, else 0.
        low_share: The share of those that have low priority.
        floors: Of a hospital. By default it suits the size.
        wards: Of a hospital. By default there is one to four requests.
        parcels: The percentage of a hospital's requests that are specimens, or drugs made to order.
        fleet: Gives a hospital this many named robots, which differ in depot, room, price and shift.
        arrivals: When a hospital's orders come: "even" (the default), in three "rushes", or most in the
            "morning".
        busy_hours: Gives a hospital slow lifts at breakfast and lunch, and a delay in visiting hours.
        batteries: Gives a hospital's robots a battery of three hours, which charges in 45 minutes.
    """
    if not is_kind(str(kind)):
        raise InputError(f"the kind is hospital or one of {', '.join(CLASSES)}, not {kind!r}")
    if kind.upper() not in CLASSES:
        return hospital(
            size,
            seed,
            floors=floors,
            wards=wards,
            dynamism=dynamism,
            low_share=low_share,
            parcels=parcels or 0,
            fleet=fleet,
            arrivals="even" if arrivals is None else arrivals,
            busy_hours=busy_hours,
            batteries=batteries,
        )
    if floors is not None or wards is not None:
        raise InputError(f"floors and wards go with a hospital, not with the class {kind}")
    if parcels is not None or fleet is not None:
        raise InputError(f"parcels and fleet go with a hospital, not with the class {kind}")
    if arrivals is not None:
        raise InputError(f"arrivals goes with a hospital, not with the class {kind}")
    if busy_hours or batteries:
        raise InputError(f"busy_hours and batteries go with a hospital, not with the class {kind}")
    static = solomon_like(kind, size, seed)
    # Another stream, or the choice of dynamic requests would follow their coordinates.
    return static if dynamism is None else make_day(static, dynamism, seed + 1, low_share)
