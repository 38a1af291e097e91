"""Seeded instances: days from static instances, Solomon-like classes, and hospitals."""

from wardroute.instances.generate.days import make_day
from wardroute.instances.generate.hospitals import hospital
from wardroute.instances.generate.solomon_classes import solomon_like

__all__ = ["hospital", "make_day", "solomon_like"]
