"""Checks on single values, shared by the model's data objects."""

from numbers import Integral, Real

from wardroute.runtime.errors import InputError

# Beyond this a double no longer resolves the thousandths that costs depend on.
LARGEST_NUMBER = 1e12


def number(value: object, label: str, *, least: float | None = None) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise InputError(f"{label} must be a number, not {value!r}")
    if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER:  # type: ignore[operator]
        raise InputError(f"{label} must be a finite number within ±{LARGEST_NUMBER:g}, not {value}")
    if least is not None and value < least:
        raise InputError(f"{label} must be at least {least:g}, not {value}")
    return float(value)


def numbers_if_given(frozen: object, label: str, *names: str, least: float | None = None) -> None:
    """Check and store those of a frozen dataclass's fields that are not None."""
    for name in names:
        if (value := getattr(frozen, name)) is not None:
            store(frozen, **{name: number(value, f"{label}{name}", least=least)})


def positive_if_given(frozen: object, label: str, *names: str) -> None:
    numbers_if_given(frozen, label, *names)
    for name in names:
        if (value := getattr(frozen, name)) is not None and value <= 0:
            raise InputError(f"{label}{name} must be more than 0, not {value:g}")


def whole_number(value: object, label: str, *, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{label} must be a whole number, not {value!r}")
    if int(value) < least:
        raise InputError(f"{label} must be at least {least}, not {value}")
    return int(value)


def identifier(value: object, label: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{label} must be text that is not empty, not {value!r}")
    return value


def store(frozen: object, **values: object) -> None:
    """Set fields of a frozen dataclass while it is being built."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)
