"""Routing for hospital delivery robots. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wardroute.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `wardroute --help` does not wait for numba."""
    if not name.startswith("_") or name in ("__all__", "__version__"):
        api = import_module("wardroute.api")
        if name in (*api.__all__, "__all__", "__version__"):
            return getattr(api, name)
    raise AttributeError(f"module 'wardroute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
