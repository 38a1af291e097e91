"""Numbers as people write them: with a decimal point or a decimal comma, and with thousands set apart."""

import re
from collections.abc import Iterable

from wardroute.instances.reading.errors import quoted
from wardroute.model.fields import LARGEST_NUMBER
from wardroute.runtime.errors import InputError

_EXPONENT = r"(?:[eE][+-]?\d++)?"
# A comma or a point before exactly three digits may be a decimal mark or set thousands apart.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d++|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*+)?|[{mark}]\d++){_EXPONENT}",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
# A line of numbers, or a key with one. Names and comments say nothing of the decimal mark.
_OF_NUMBERS = re.compile(r"(?im)^[ \t]*+(?!comment|name)(?:[a-z_ ]++[:=]?)?[\d \t;.,e+-]++$")
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2212", "   -")


def decimal_mark(texts: Iterable[object], presumed: str | None = None) -> str | None:
    """The mark that a file's unambiguous numbers agree on. None if they disagree."""
    marks = set()
    for text in texts:
        if isinstance(text, str) and ("," in text or "." in text):
            cleaned = text.strip().translate(_LOOKALIKES)
            fitting = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(cleaned)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return presumed if not marks else marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None = ".") -> float:
    """`mark` is the file's decimal mark, if known. It settles 1,250 and 1.250 only as fractions.

    They are never taken for thousands: someone may have typed one with the other mark.
    """
    cleaned = text.strip()
    if not cleaned.isascii():
        cleaned = cleaned.translate(_LOOKALIKES)
    if either := _EITHER.fullmatch(cleaned):
        if either[1] != mark:
            raise InputError(
                f"{quoted(text)} is ambiguous: write {cleaned.replace(either[1], '')} if it is a whole "
                f"number, or {cleaned}0 if it is a fraction"
            )
        return float(cleaned.replace(",", "."))
    for candidate, pattern in _WRITTEN_WITH.items():
        if pattern.fullmatch(cleaned):
            value = float(re.sub(rf"[^\deE+{candidate}-]", "", cleaned).replace(",", "."))
            if abs(value) > LARGEST_NUMBER:
                raise InputError(f"{quoted(text)} is beyond ±{LARGEST_NUMBER:g}")
            return value
    raise InputError(f"{quoted(text)} is not a number")


def mark_in_text(text: str) -> str | None:
    """The decimal mark of a file whose numbers are set apart by white space."""
    head = text[:1_000_000]
    lines = _OF_NUMBERS.findall(head) if "," in head else []
    with_comma = re.findall(r"\d++,\d++", "\n".join(lines))
    return decimal_mark(with_comma, presumed=".")


def plain_numbers(texts: list[str], mark: str | None) -> list[float] | None:
    """The quick way through a long row. None if any of it needs `parse_number`."""
    joined = "\n".join(texts)
    if joined.translate(_PLAIN[mark]):
        return None
    try:
        values = list(map(float, texts if mark == "." else joined.replace(",", ".").split("\n")))
    except ValueError:
        return None
    return values if len(values) == len(texts) and max(values, default=0) <= LARGEST_NUMBER else None


_PLAIN = {mark: str.maketrans("", "", f"0123456789 \n{mark or ''}") for mark in (".", ",", None)}
