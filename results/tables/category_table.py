"""Service by category, as rows for a spreadsheet and as text for people."""

from collections.abc import Sequence

from wardroute.model.categories import CategoryService
from wardroute.results.escaping import printable

TITLE = "Service by category"
_DECIMALS = 4


def category_caption(category: str | None) -> str:
    return "(no category)" if category is None else printable(category)


def share_text(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def category_rows(service: Sequence[CategoryService]) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [CategoryService._fields]
    for each in service:
        on_time = None if each.on_time is None else round(each.on_time, _DECIMALS)
        rows.append(each._replace(category=category_caption(each.category), on_time=on_time))
    return rows


def category_texts(service: Sequence[CategoryService]) -> list[list[str]]:
    """The first row is the header. Few days have requests that wait or are cancelled."""
    rare = [fate for fate in ("waiting", "cancelled") if any(getattr(each, fate) for each in service)]
    counts = ["requests", "served", "rejected", *rare]
    rows = [
        [
            category_caption(each.category),
            *(f"{getattr(each, name):,}" for name in counts),
            share_text(each.on_time),
        ]
        for each in service
    ]
    return [["category", *counts, "on time"], *rows]
