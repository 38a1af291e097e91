"""Finding a location by the name that a cell or a flag gives."""

from collections.abc import Sequence

from wardroute.instances.reading.documents import as_id
from wardroute.instances.reading.errors import did_you_mean, located, nearest, quoted
from wardroute.instances.tables.cells.table import Names, as_text
from wardroute.model.fields import identifier
from wardroute.runtime.errors import InputError


class Locations:
    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._known = names, Names(names)

    def find(self, name: str) -> str:
        found = self._known.find(name) or self._known.find(as_text(name))
        if found is None:
            hint = did_you_mean(name, self._names) or f"; the locations are {quoted(list(self._names))}"
            raise InputError(f"unknown location {quoted(name)}{hint}")
        return found

    def resembles(self, name: str) -> bool:
        return bool(self._known.find(name) or nearest(name, self._names))


def known_depot(depot: object, names: Sequence[str]) -> str:
    with located("the depot"):
        return Locations(names).find(identifier(as_id(depot), "its name"))
