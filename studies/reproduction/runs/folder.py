"""A study's output folder: the manifest, the journal of finished runs, the plans and the report's files."""

import json
import os
import platform
import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from wardroute.instances.reading.documents import Document, require_format
from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import PathLike, read_bytes, read_json
from wardroute.planning.provenance import version
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole
from wardroute.studies.reproduction.definition.schema import Manifest, validated
from wardroute.studies.reproduction.definition.settings import Study
from wardroute.studies.reproduction.definition.sources import instance_file, sha256
from wardroute.studies.reproduction.runs.design import Run

FORMAT, VERSION = "wardroute-study-folder", 1
MANIFEST, JOURNAL, RUNS, REPORT = "manifest.json", "journal.jsonl", "runs.csv", "report.html"
LIBRARIES = ("wardroute", "numpy", "numba", "scipy", "pandas", "matplotlib", "jinja2", "highspy", "pulp")
# What a manifest may list as the report's files. Nothing else is read or removed on its word.
_OUTPUT = re.compile(rf"{RUNS}|{REPORT}|(tables|figures)/[\w-]+\.(csv|tex|pdf)")


@cache
def machine() -> Document:
    """The software and the hardware of this process."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return {
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in LIBRARIES},
        "hardware": {
            "system": f"{platform.system()} {platform.machine()}",
            "processor": processor,
            "cores": os.cpu_count(),
            "memory_gb": round(psutil.virtual_memory().total / 2**30),
        },
    }


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.manifest: Document = {}

    @contextmanager
    def opened_for(self, study: Study) -> Iterator[None]:
        """Begin the folder or resume it, and keep other processes out meanwhile."""
        with ExitStack() as held:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                # SQLite's lock works on every system, and goes with its process however that ends.
                lock = held.enter_context(closing(sqlite3.connect(self.path / ".lock", timeout=0)))
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except (OSError, ValueError, sqlite3.Error) as error:
                if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                    raise InputError(f"{self.path}: another study is running in this folder") from None
                raise InputError(f"{self.path}: cannot be used as the output folder: {error}") from None
            self._begin(study)
            yield

    def _begin(self, study: Study) -> None:
        instances = {
            name: {
                "file": instance_file(source.name),
                "sha256": sha256(source.text),
                "solomon": source.solomon,
            }
            for name, source in study.sources.items()
        }
        wanted = {"wardroute": version(), "settings": study.document(), "instances": instances}
        if (self.path / MANIFEST).exists():
            self.read_manifest()
            if difference := next(_differences({key: self.manifest[key] for key in wanted}, wanted), None):
                raise InputError(
                    f"{self.path} holds a study with other settings, which is left as it is ({difference}); "
                    "choose another folder"
                )
        else:
            for name in (JOURNAL, RUNS, REPORT, "plans", "gaps", "instances", "tables", "figures"):
                if (self.path / name).exists():
                    raise InputError(
                        f"{self.path} is no study, but has its own {name}; choose another folder"
                    )
            self.manifest = {"format": FORMAT, "version": VERSION, **wanted, "machines": [], "files": {}}
            self._write_manifest()
        for source in study.sources.values():
            if self.digest(instance_file(source.name)) != sha256(source.text):
                write_whole(self.path / instance_file(source.name), source.text)

    def read_manifest(self) -> None:
        if not (self.path / MANIFEST).exists():
            raise InputError(f"{self.path} is not a study's folder: it has no {MANIFEST}")
        document = read_json(self.path / MANIFEST)
        with located(self.path / MANIFEST):
            require_format(document, FORMAT, VERSION)
            for name in validated(Manifest, document).files:
                if not _OUTPUT.fullmatch(name):
                    raise InputError(f"{quoted(name)} is not one of a report's files")
        self.manifest = document

    def _write_manifest(self) -> None:
        write_whole(self.path / MANIFEST, json.dumps(self.manifest, indent=1) + "\n")

    def digest(self, name: str) -> str | None:
        return sha256(read_bytes(self.path / name)) if (self.path / name).is_file() else None

    def entries(self) -> dict[str, Document]:
        """The journal's last word on each run. A line that a crash cut short is passed over."""
        entries = {}
        with suppress(FileNotFoundError), open(self.path / JOURNAL, "rb") as journal:
            for line in journal:
                with suppress(ValueError, TypeError, KeyError, RecursionError):
                    entry = json.loads(line)
                    if (
                        isinstance(entry["error"], str)
                        if "error" in entry
                        else isinstance(entry["figures"], dict)
                    ):
                        entries[entry["run"]] = entry
        return entries

    def is_done(self, run: Run, entry: Document | None) -> bool:
        return entry is not None and "figures" in entry and self.digest(run.stored_as) == entry.get("sha256")

    def record(self, run: Run, text: str, figures: Document, made_on: Document) -> None:
        if made_on not in self.manifest["machines"]:
            self.manifest["machines"].append(made_on)
            self._write_manifest()
        write_whole(self.path / run.stored_as, text)
        self._append({"run": run.name, "sha256": sha256(text), "figures": figures})

    def record_failure(self, run: Run, error: str) -> None:
        self._append({"run": run.name, "error": error})

    def _append(self, entry: Document) -> None:
        try:
            with open(self.path / JOURNAL, "a+b") as journal:
                journal.seek(max(0, journal.tell() - 1))
                cut_short = journal.read(1) not in (b"", b"\n")
                journal.write(b"\n" * cut_short + json.dumps(entry).encode() + b"\n")
        except OSError as error:
            raise InputError(f"{self.path / JOURNAL}: cannot be written: {error.strerror}") from None

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Write the report's files in place of the earlier ones."""
        for name in self.manifest["files"].keys() - files.keys():
            (self.path / name).unlink(missing_ok=True)
        for name, content in files.items():
            write_whole(self.path / name, content)
        self.manifest["files"] = {name: sha256(content) for name, content in files.items()}
        self.manifest["reported_with"] = machine()["versions"]
        self._write_manifest()


def _differences(stored: Any, wanted: Any, place: str = "") -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(wanted, dict):
        for key in {**stored, **wanted}:
            yield from _differences(stored.get(key), wanted.get(key), f"{place}.{key}".lstrip("."))
    elif stored != wanted:
        yield f"{place.removeprefix('settings.')} is {quoted(stored)} there and {quoted(wanted)} now"
