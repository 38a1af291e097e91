"""A study's instances: from the entries of its file to named, loaded sources."""

import glob
import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from wardroute.instances.bundled import bundled_path
from wardroute.instances.fetching import checksums, is_solomon_file, solomon_folder
from wardroute.instances.generate import generate
from wardroute.instances.instance_json import instance_document
from wardroute.instances.loading import load
from wardroute.instances.reading.documents import laid_out
from wardroute.instances.reading.errors import quoted
from wardroute.model.fields import identifier
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError
from wardroute.studies.reproduction.definition.schema import FileEntry, GeneratedEntry, validated
from wardroute.studies.reproduction.paper import CASE_INSTANCE, CLASSES, case_day

SITE_KEYS = (
    "travel",
    "depot",
    "capacity",
    "encoding",
    "columns",
    "priorities",
    "shortest_paths",
    "preset",
    "strict",
)
LONGEST_FILE_NAME = 40


@dataclass(frozen=True)
class Source:
    name: str
    instance: Instance
    solomon: bool = False
    """Whether it was read from one of Solomon's files, unaltered."""

    @property
    def family(self) -> str | None:
        """The Solomon class that the name begins with."""
        match = re.match(r"(?i)(RC|R|C)[12](?=\d\d|[-_]|$)", self.name)
        return match[0].upper() if match else None

    @cached_property
    def text(self) -> str:
        return laid_out(instance_document(self.instance))


def sha256(content: str | bytes) -> str:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()


def file_name(text: str) -> str:
    """The text itself if any file system takes it, else a likeness that is still unique."""
    plain = re.sub(r"[^A-Za-z0-9+_.-]|^[.-]", "_", text)[:LONGEST_FILE_NAME]
    return text if plain == text else f"{plain}-{sha256(text)[:6]}"


def instance_file(name: str) -> str:
    return f"instances/{file_name(name)}.json"


class Finder:
    """Turns entries into names, and keeps the source of each name in `found`."""

    def __init__(self, beside: Path, solomon: Path | None, site: dict[str, Any]) -> None:
        """Paths count from `beside`. `site` has those of SITE_KEYS that flags gave."""
        if solomon is not None and not solomon.is_dir():
            raise InputError(f"{solomon}: no such folder of instances")
        self.found: dict[str, Source] = {}
        self._beside, self._solomon, self._site = beside, solomon, site

    def __call__(self, entry: object) -> list[str]:
        sources = self._sources(entry)
        for source in sources:
            for known in self.found.values():
                same_name = known.name.casefold() == source.name.casefold()
                if same_name and (known.name, known.instance) != (source.name, source.instance):
                    raise InputError(f"two instances are called {quoted(source.name)}; rename one")
            self.found.setdefault(source.name, source)
        return [source.name for source in sources]

    def _sources(self, entry: object) -> list[Source]:
        if isinstance(entry, Instance):
            return [Source(entry.name, load(entry, **self._site))]
        if isinstance(entry, dict):
            return self._described(entry)
        name = identifier(str(entry) if isinstance(entry, Path) else entry, "an instance")
        solomon = [file[:-4] for file in checksums() if file.endswith(".txt")]
        if group := [each for each in solomon if name.upper() in ("SOLOMON", each, each[:-2])]:
            group.sort(key=lambda each: CLASSES.index(each[:-2]))
            return [self._solomon_source(each) for each in group]
        if name == CASE_INSTANCE:
            return [Source(name, case_day(self._solomon_source("RC202").instance))]
        if bundled := bundled_path(name):
            return [self._read(name, bundled, {})]
        return self._files(name, {})

    def _described(self, entry: dict[str, Any]) -> list[Source]:
        if "generate" in entry:
            recipe = validated(GeneratedEntry, entry)
            shape = {key: value for key, value in recipe.given().items() if key not in ("generate", "seed")}
            made = (generate(recipe.generate, seed=seed, **shape) for seed in recipe.seed)
            return [Source(instance.name, load(instance, **self._site)) for instance in made]
        site = validated(FileEntry, entry).given()
        if site.get("travel"):
            site["travel"] = self._beside / site["travel"]
        return self._files(site.pop("file"), site)

    def _files(self, pattern: str, site: dict[str, Any]) -> list[Source]:
        for folder in filter(None, (self._beside, self._solomon)):
            try:
                exact = (folder / pattern).is_file()
                names = [pattern] if exact else sorted(glob.glob(pattern, root_dir=folder))
            except (OSError, ValueError):
                break
            if names:
                return [self._read(Path(name).stem, folder / name, site) for name in names]
        raise InputError(f"{quoted(pattern)} is no file, no bundled instance and none of Solomon's")

    def _solomon_source(self, name: str) -> Source:
        folder = self._solomon or solomon_folder()
        for path in sorted(folder.glob("*")):
            if path.stem.upper() == name and path.suffix.lower() in (".txt", ".vrp", ".json", ""):
                return self._read(name, path, {})
        if self._solomon:
            raise InputError(f"{folder} has no {name}.txt; a study file can choose other instances")
        raise InputError(
            f"this study needs Solomon's {name}: run wardroute fetch, or give --instances DIR. "
            "--quick needs neither"
        )

    def _read(self, name: str, path: Path, site: dict[str, Any]) -> Source:
        site = site | self._site
        return Source(name, load(path, **site), not site and is_solomon_file(path))
