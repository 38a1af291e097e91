"""What the install asks for, and what works without it."""

import sys
import tomllib
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

import wardroute
from wardroute.planning import methods

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
REQUIRED = {each.name: each for each in map(Requirement, PROJECT["dependencies"])}


def test_numba_has_an_upper_bound():
    major, minor = numba.version_info.short
    assert numba.__version__ in REQUIRED["numba"].specifier
    assert f"{major}.{minor + 20}" not in REQUIRED["numba"].specifier


def test_a_python_without_or_tools_can_install_the_rest():
    marker = REQUIRED["ortools"].marker
    assert [marker.evaluate({"python_version": each}) for each in ("3.11", "3.15")] == [True, False]


def test_without_or_tools_only_cpsat_is_refused(monkeypatch):
    monkeypatch.setattr(methods, "_is_installed", lambda package: False)
    monkeypatch.setitem(sys.modules, "wardroute.formulations.cpsat.solve", None)
    day = wardroute.load("demo-parcels", first=3)
    with pytest.raises(
        wardroute.InputError, match=r"cpsat needs the package ortools.*use the method .*'milp'"
    ):
        wardroute.solve(day, "cpsat")
    assert wardroute.solve(day, iterations=50, certify=True).bound > 0
    assert (wardroute.gap(day, seeds=1, iterations=50)["bound"] > 0).all()
