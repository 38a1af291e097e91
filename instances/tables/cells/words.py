"""Several words in one cell, as needs and skills are written."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from wardroute.instances.tables.cells.table import Names, Unreadable, as_text, folded
from wardroute.runtime.errors import InputError

NOTHING = ("", "-", "–", "—", "n/a", "none", "null")
_SEPARATORS = ",;\n，、；"
_PIECE = re.compile(rf'\s*"((?:[^"]|"")+)"[^\S\n]*(?=[{_SEPARATORS}]|$)|([^{_SEPARATORS}]+)')
_NO_NAMES = Names(())
_MOST_WORDS, _LONGEST_CELL = 1_000, 32_767


def is_nothing(cell: Any) -> bool:
    return isinstance(cell, str) and as_text(cell).lower() in NOTHING


def words_in(cell: Any, known: Names = _NO_NAMES) -> list[str]:
    """Each once, and spelt as in `known` if it is there. A word in quotation marks is taken whole."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if isinstance(cell, set | frozenset):
        words = sorted(map(as_text, cell))
    elif isinstance(cell, list | tuple | np.ndarray):  # In a DataFrame.
        words = list(map(as_text, cell))
    else:
        words = list(_split(as_text(cell), known))
    if len(words) > _MOST_WORDS:
        raise InputError(f"{len(words):,} words are more than the limit of {_MOST_WORDS:,}")
    return list(dict.fromkeys(known.find(word) or word for word in words if word))


def _split(text: str, known: Names) -> Iterator[str]:
    if len(text) > _LONGEST_CELL:
        raise InputError(f"{len(text):,} characters are more than the limit of {_LONGEST_CELL:,}")
    pieces = list(_PIECE.finditer(text))
    while pieces:
        first = pieces.pop(0)
        if first[1]:
            yield first[1].replace('""', '"')
            continue
        # A robot's id may have a comma in it.
        with_next = text[first.start() : pieces[0].end()].strip() if pieces else ""
        word = " ".join(first[2].split())
        if known.find(with_next) and not (known.find(word) and known.find(pieces[0][0].strip())):
            del pieces[0]
            yield with_next
        elif known.find(first[2].strip()):
            yield first[2].strip()
        elif word.lower() not in NOTHING:
            yield word


def words_cell(words: Iterable[str]) -> str:
    """What `words_in` reads as these."""
    return ", ".join(word if words_in(word) == [word] else _in_quotes(word) for word in words)


def _in_quotes(word: str) -> str:
    return '"' + word.replace('"', '""') + '"'


class Spellings:
    """Words that differ only in letter case and spacing are one word, spelt as it was first met."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def of(self, word: str) -> str:
        return self._first.setdefault(folded(word), word)
