"""What the user says of a site's tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wardroute.instances.reading.documents import as_id
from wardroute.instances.reading.errors import quoted
from wardroute.instances.tables.cells.table import folded
from wardroute.runtime.errors import InputError


@dataclass(frozen=True)
class SiteWords:
    columns: Mapping[str, str] = field(default_factory=dict)
    priorities: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def checked(cls, columns: object, priorities: object) -> "SiteWords":
        titles = {name.lower(): title for name, title in _texts(columns, "columns").items()}
        levels = {word: level.lower() for word, level in _texts(priorities, "priorities").items()}
        for word, level in levels.items():
            if level not in ("high", "low"):
                raise InputError(f"--priority takes WORD=high or WORD=low, not {quoted(f'{word}={level}')}")
        return cls(titles, levels)

    def priority(self, text: str) -> str | None:
        own = {folded(word): level for word, level in self.priorities.items()}
        return ({"high": "high", "low": "low"} | own).get(folded(text))


def _texts(mapping: object, label: str) -> dict[str, str]:
    if mapping is None:
        return {}
    if isinstance(mapping, Mapping):
        pairs = [(as_id(key), as_id(value)) for key, value in mapping.items()]
        if all(isinstance(text, str) for pair in pairs for text in pair):
            return {key.strip(): value.strip() for key, value in pairs}
    raise InputError(f"{label} must map text to text, not {quoted(mapping)}")
