"""A letter for each pair of a category and needs. The words themselves would overlap on a timeline."""

from collections import Counter
from string import ascii_uppercase
from typing import Any

from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request
from wardroute.results.captions import words_text
from wardroute.results.escaping import for_matplotlib

MOST_LETTERED_STOPS = 200
_LONGEST_ENTRY, _CHARACTERS_AN_INCH = 60, 12


def _words(request: Request) -> str:
    needs = f"needs {words_text(request.needs)}" if request.needs else None
    return "; ".join(filter(None, [request.category, needs]))


def draw_key(
    axes: Any, instance: Instance, timed: list[tuple[Visit, ...]], width: float, pitch: float
) -> None:
    """A letter goes under each delivery, and the key under the axis, which is `width` inches wide.

    Lanes are `pitch` apart.
    """
    deliveries = [
        (pitch * lane, visit, words)
        for lane, visits in enumerate(timed)
        for visit in visits
        if visit.request and not (visit.pickup or visit.skipped)
        if (words := _words(instance.request(visit.request)))
    ]
    if not 0 < len(deliveries) <= MOST_LETTERED_STOPS:
        return
    counts = Counter(words for *_, words in deliveries)
    commonest = sorted(words for words, _ in counts.most_common(len(ascii_uppercase)))
    letters = dict(zip(commonest, ascii_uppercase, strict=False))
    for lane, visit, words in deliveries:
        middle = (visit.arrival + visit.finish) / 2
        axes.text(middle, lane + 0.15, letters.get(words, "*"), fontsize=6.5, ha="center", va="top", zorder=6)
    entries = [f"{letter}: {_shortened(words)}" for words, letter in letters.items()]
    if len(counts) > len(letters):
        entries.append("*: any other")
    lines = entries[:1]
    for entry in entries[1:]:
        if len(lines[-1]) + len(entry) < _CHARACTERS_AN_INCH * width:
            lines[-1] += f"      {entry}"
        else:
            lines.append(entry)
    axes.set_xlabel("\n".join(map(for_matplotlib, lines)), fontsize=8, labelpad=8)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_ENTRY else f"{text[: _LONGEST_ENTRY - 1]}…"
