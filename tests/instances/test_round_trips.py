"""Random instances and plans come back from each format as they were written."""

import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.samples import put
from wardroute import Instance, Location, Parameters, Plan, Request, Stop, evaluate, load, load_result, save
from wardroute.results.tables.instance_tables import options_for_tables

# A table's cell loses the spaces around it, and a workbook keeps 15 digits.
CELL_TEXT = st.text("aZ09 ,;\"'=+-@#<&$é中", min_size=1, max_size=6).filter(
    lambda text: text == text.strip() and not text.startswith(("'", '="'))
) | st.sampled_from(["007", "NA", "1e3", "TRUE", "8:05", "#N/A"])
THOUSANDTHS = st.integers(0, 2_000_000).map(lambda count: count / 1000)
SECONDS = st.integers(0, 86_400).map(lambda count: count / 60)
ANY_AMOUNT = st.floats(0, 1e9)


@st.composite
def instances(draw, names, amounts, times=None, tabular=False):
    wards = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    square = st.lists(
        st.lists(amounts.filter(bool) if tabular else amounts, min_size=len(wards), max_size=len(wards)),
        min_size=len(wards),
        max_size=len(wards),
    )
    requests = []
    for name in draw(st.lists(names, min_size=1, max_size=4, unique=True)):
        release, earliest, latest = sorted(draw(amounts if times is None else times) for _ in range(3))
        requests.append(
            Request(
                name,
                draw(st.sampled_from(wards)),
                **{"earliest": earliest, "latest": latest, "release": release},
                **{"demand": draw(amounts), "service": draw(amounts)},
                priority=draw(st.sampled_from(["high", "low"])),
                service_variance=draw(st.none() | amounts),
            )
        )
    return Instance(
        name="day" if tabular else draw(names),
        capacity=1 + draw(amounts),
        depot=draw(st.sampled_from(wards)),
        locations=[Location(ward, *(() if tabular else (draw(amounts), -draw(amounts)))) for ward in wards],
        requests=requests,
        travel_times=draw(square if tabular else st.none() | square),
        travel_variances=None if tabular else draw(st.none() | square),
        parameters=Parameters(robot_cost=draw(amounts), max_robots=draw(st.none() | st.integers(1, 9))),
        clock_times=times is not None,
    )


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A file that was loaded is never overwritten, so each example needs a folder of its own."""
    parent = tmp_path_factory.mktemp("round-trips")
    return lambda name: Path(tempfile.mkdtemp(dir=parent)) / name


@given(instance=instances(st.text(min_size=1, max_size=5), ANY_AMOUNT))
def test_json(fresh, instance):
    save(path := fresh("day.json"), instance)
    assert load(path) == instance


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx"])
@pytest.mark.parametrize("times", [None, SECONDS], ids=["numbers", "clock times"])
@given(data=st.data())
def test_tables(fresh, name, times, data):
    instance = data.draw(instances(CELL_TEXT, THOUSANDTHS, times, tabular=True))
    save(path := fresh(name), instance)
    assert load(path, **options_for_tables(instance, path)) == instance


@given(rows=st.lists(st.tuples(*[ANY_AMOUNT] * 6).map(sorted), min_size=1, max_size=5))
def test_solomon_and_vrplib(fresh, rows):
    """A row is x, y, demand, earliest, latest and service."""
    nodes = list(enumerate([[1.5, 2.5, 0, 0, 1e9, 0], *rows]))
    expected = Instance(
        name="day",
        capacity=9,
        depot="0",
        locations=[Location(str(node), *row[:2]) for node, row in nodes],
        requests=[
            Request(str(node), str(node), demand=row[2], earliest=row[3], latest=row[4], service=row[5])
            for node, row in nodes[1:]
        ],
    )

    def lines(first, columns):
        return "".join(f"{node + first} {' '.join(map(repr, row[columns]))}\n" for node, row in nodes)

    solomon = "day\nVEHICLE\nNUMBER CAPACITY\n1 9\nCUST NO. XCOORD.\n" + lines(0, slice(6))
    sections = {"NODE_COORD": (0, 2), "DEMAND": (2, 3), "TIME_WINDOW": (3, 5), "SERVICE_TIME": (5, 6)}
    vrplib = f"DIMENSION : {len(nodes)}\nCAPACITY : 9\n" + "".join(
        f"{name}_SECTION\n{lines(1, slice(*columns))}" for name, columns in sections.items()
    )
    assert load(put(fresh("day.txt"), solomon)) == load(put(fresh("day.vrp"), vrplib + "EOF")) == expected


@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
@given(data=st.data())
def test_plans(fresh, name, data):
    names = data.draw(st.sampled_from([st.text(min_size=1, max_size=5), st.integers(0, 30).map(str)]))
    instance = data.draw(instances(names, THOUSANDTHS))
    stops = data.draw(st.permutations([None, None, *(request.id for request in instance.requests)]))
    first, second = sorted(data.draw(st.integers(0, len(stops))) for _ in range(2))
    bare = Plan.from_ids([stops[:first], stops[first:second]], [stop for stop in stops[second:] if stop])
    routes = [
        [Stop(stop.request, data.draw(st.none() | ANY_AMOUNT)) for stop in route] for route in bare.routes
    ]
    plan = replace(bare, routes=routes)
    save(path := fresh(name), instance, plan)
    assert load_result(path).plan == plan
    assert load_result(path).cost == (evaluate(instance, plan) if name == "plan.json" else None)


def test_a_whole_result(tmp_path, examples):
    result = load_result(examples / "tiny-day-result.json")
    result = replace(result, status="feasible", objective_kind="mean", objective=4000.5, bound=3000.25)
    save(tmp_path / "day.json", load(examples / "tiny.json"), result)
    assert load_result(tmp_path / "day.json") == result
