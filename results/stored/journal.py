"""A live day in a SQLite file: how it began, then a row for each step. One process has it at a time."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wardroute.instances.reading.documents import Document, plain
from wardroute.results.stored.journal_entries import journal_version
from wardroute.runtime.errors import InputError, StorageError

APPLICATION_ID, VERSION = 0x77617264, 2  # "ward"


class Journal:
    """Use it from one thread at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._opening():
            # An absolute path, since SQLite gives names such as ":memory:" another meaning.
            self._database = sqlite3.connect(
                path.absolute(), timeout=0, isolation_level=None, check_same_thread=False
            )
        try:
            with self._opening():
                self._lock()
        except InputError:
            self.close()
            raise

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, ValueError) as error:
            causes = {
                sqlite3.SQLITE_BUSY: "another server is using it",
                sqlite3.SQLITE_NOTADB: "it is not a state file of wardroute serve; name a new file",
            }
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            damaged = code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR)
            other = f"it is damaged ({error})" if damaged else f"it cannot be opened ({error})"
            cause = str(error) if isinstance(error, InputError) else causes.get(code, other)
            raise InputError(f"{self.path}: {cause}") from None

    def _lock(self) -> None:
        """The lock is the system's, so it ends with the process however that ends."""
        self._database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
            "BEGIN EXCLUSIVE"
        )
        queries = ("PRAGMA application_id", "PRAGMA user_version", "SELECT count(*) FROM sqlite_master")
        owner, version, tables = (self._database.execute(query).fetchone()[0] for query in queries)
        if tables and owner != APPLICATION_ID:
            raise InputError("it is the database of another program; name a new file")
        if version > VERSION:
            raise InputError(f"format version {version} is newer than version {VERSION}; upgrade wardroute")
        if not tables:
            self._database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            self._database.execute("PRAGMA user_version = 1")
            self._database.execute("CREATE TABLE steps (number INTEGER PRIMARY KEY, entry TEXT NOT NULL)")
        self._database.execute("COMMIT")

    def entries(self) -> Iterator[Document]:
        """The first is the day's beginning."""
        with self._opening():
            rows = self._database.execute("SELECT number, entry FROM steps ORDER BY number")
            for expected, (number, entry) in enumerate(rows):
                if number != expected:
                    raise InputError(f"it is damaged: step {expected} is missing")
                yield json.loads(entry)

    def write(self, number: int, entry: Document) -> None:
        """It is on the disk when this returns. It replaces any row whose writing only seemed to fail."""
        text = json.dumps(plain(entry), separators=(",", ":"))
        version = journal_version(entry)
        try:
            with self._database:  # The version rises with the row that needs it, or not at all.
                self._database.execute("BEGIN")
                if version > self._database.execute("PRAGMA user_version").fetchone()[0]:
                    self._database.execute(f"PRAGMA user_version = {version}")
                self._database.execute("INSERT OR REPLACE INTO steps VALUES (?, ?)", (number, text))
        except sqlite3.Error as error:
            raise StorageError(
                f"the state file cannot be written ({error}), so nothing has changed"
            ) from None

    def close(self) -> None:
        self._database.close()
