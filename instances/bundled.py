"""The instances that ship with the package, and the recipes that made them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from wardroute.instances.generate.hospitals import hospital
from wardroute.model.problem.instance import Instance

FOLDER = Path(__file__).parent / "data"
RECIPES: dict[str, dict[str, Any]] = {
    "demo": {"size": 100, "seed": 0},
    "demo-small": {"size": 10, "seed": 0, "wards": 4, "dynamism": 40, "capacity": 30},
    "demo-parcels": {"size": 40, "seed": 0, "parcels": 40, "fleet": 6},
}


def bundled_path(name: str) -> Path | None:
    return FOLDER / f"{name}.json" if name in RECIPES else None


def generate_bundled(name: str) -> Instance:
    """What the bundled file holds. Write it there again after a change to the generator."""
    return replace(hospital(**RECIPES[name]), name=name)
