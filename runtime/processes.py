"""A solver's process that cannot outlive this one, however this one ends."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_HAS_GROUPS = hasattr(os, "killpg")

# Its input ends when we do, even by SIGKILL. A signal handler would serve the main thread alone.
_WATCHDOG = """
import os, sys
os.read(0, 1)
try:
    getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
finally:
    import shutil
    shutil.rmtree(sys.argv[2], ignore_errors=True)
"""


@contextmanager
def watched_process(command: Sequence[str], scratch: Path, log: Path) -> Iterator[subprocess.Popen[bytes]]:
    """It runs in the folder `scratch`, and is killed on leaving. If we are killed, that folder goes too."""
    quiet = subprocess.DEVNULL
    with (
        log.open("wb") as output,
        subprocess.Popen(
            command,
            cwd=scratch,
            stdin=quiet,
            stdout=output,
            stderr=output,
            process_group=0 if _HAS_GROUPS else None,
        ) as process,
    ):
        try:
            watching = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(process.pid), str(scratch)]
            with subprocess.Popen(
                watching, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
            ) as watchdog:
                try:
                    yield process
                finally:
                    watchdog.kill()
        finally:
            _kill(process)


def ask_to_stop(process: subprocess.Popen[bytes]) -> bool:
    """Ctrl-C for it and any solver that it has started in turn. False on Windows, which cannot."""
    if _HAS_GROUPS:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGINT)
    return _HAS_GROUPS


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With any solver that it has started in turn, which may have outlived it."""
    if _HAS_GROUPS:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
