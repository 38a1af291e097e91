"""JSON, Solomon, VRPLIB and TOML files."""

import math

import pytest

from support.samples import JSON, SOL, SOLOMON, TOML, VRPLIB, edited, is_the_day, put
from wardroute import InputError, Location, Request, load, load_result
from wardroute.instances.reading.files import read_toml

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "empty lines and indents": lambda text: "\n" + text.replace("\n", " \n\n\t"),
    "no last line end": str.rstrip,
}


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: load(put(tmp_path / "day.txt", content), **options)


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize(
    ("text", "reader"),
    [(JSON, load), (SOLOMON, load), (VRPLIB, load), (SOL, load_result), (TOML, read_toml)],
    ids=["json", "solomon", "vrplib", "sol", "toml"],
)
def test_however_it_was_saved(tmp_path, text, reader, form):
    clean = reader(put(tmp_path / "file", text))
    assert reader(put(tmp_path / "file", SAVED_AS[form](text))) == clean


def test_json(read):
    assert is_the_day(read(JSON))
    assert is_the_day(read(edited(JSON, '"low"', '" Low"')))


def test_the_stored_instance_still_opens(examples):
    tiny = load(examples / "tiny.json")
    assert (len(tiny.requests), tiny.parameters.max_robots, tiny.request("c2").priority) == (5, 1, "low")


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    "form",
    [str, str.lower, lambda text: text.replace(" ", "\t"), lambda text: text.replace("45.5", "45,5")],
    ids=["clean", "lower case", "tabs", "decimal comma"],
)
def test_solomon_and_vrplib(read, caplog, text, form):
    day = read(form(text))
    assert day.locations == (Location("0", 0, 0), Location("1", 3, 4), Location("2", 45.5, -7))
    assert day.request("2") == Request("2", "2", demand=30, earliest=100, latest=160, service=15)
    assert (day.name.title(), day.capacity, day.parameters.max_robots) == ("Étude", 200, None)
    assert day.travel[0, 2] == pytest.approx(math.hypot(45.5, 7), abs=1e-12)
    assert not caplog.text


def test_releases_come_with_drawn_priorities(read):
    eighth_column = SOLOMON.replace("  0\n", "  0 0\n").replace(" 15\n", " 15 12\n")
    section = edited(VRPLIB, "DEPOT_S", "RELEASE_TIME_SECTION\n1 0\n2 12\n3 12\nDEPOT_S")
    for day in map(read, (eighth_column, section)):
        assert [request.release for request in day.requests] == [12, 12]
        assert sorted(request.priority for request in day.requests) == ["high", "low"]


def test_vrplib_keys_in_any_order_and_keys_that_do_not_matter(read):
    head, sections = VRPLIB.removesuffix("EOF\n").split("NODE_COORD")
    keys = "".join(reversed(head.splitlines(keepends=True)))
    assert read(f"COMMENT : a: b\nNODE_COORD{sections}BEST_KNOWN: 7\n{keys}EOF\n") == read(VRPLIB)


def explicit(layout, values):
    return edited(VRPLIB, "EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{values}")


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "0 1 2 1\n0 3 2 3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_DIAG_ROW", "0\n1 0\n2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2\n0 3\n0"),
    ],
)
def test_vrplib_matrices(read, layout, values):
    assert read(explicit(layout, values)).travel.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_vrplib_depot_that_is_not_the_first_node(read):
    day = read(edited(explicit("FULL_MATRIX", "0 1 2\n3 0 4\n5 6 0"), "DEPOT_SECTION\n1", "DEPOT_SECTION\n3"))
    assert day.travel.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]
    assert (day.locations[0].x, day.request("2").demand) == (45.5, 10)


BAD = {
    "line 6, column 3: the JSON ends too soon": JSON[: JSON.index('{"id": "NA"')],
    "requests[0]: request '007': demand must be a finite number": edited(JSON, "7.5", "NaN"),
    "requests[0]: request '007': the window ends (latest 4) before it opens": edited(JSON, "540", "4"),
    "request id '007' is used twice": edited(JSON, '"NA"', '"007"'),
    "the row of 'Röntgen' has 2 values for 3 locations": edited(JSON, "6, 0, 4.5", "6, 0"),
    "travel_times[1][2] must be a number, not None": edited(JSON, "4.5]", "null]"),
    "format version 4 is newer than version 3": edited(JSON, '"version": 1', '"version": 4'),
    "requests[2]: unknown key 'relase'; did you mean 'release'?": edited(JSON, "release", "relase"),
    "unknown parameter 'robot_costs'; did you mean": edited(JSON, "robot_cost", "robot_costs"),
    "the key 'demand' is given twice": edited(JSON, '"demand": 1,', '"demand": 1, "demand": 2,'),
    "the format is 'wardroute-result'": edited(JSON, "-instance", "-result"),
    "line 12: '2 45.5 -7 30' has 4 values, not 7; is the file cut off?": SOLOMON[: SOLOMON.rindex("100")],
    "line 12: x: 'nan' is not a number": edited(SOLOMON, "45.5", "nan"),
    "line 11: request '1': the window ends": edited(SOLOMON, "80", "8"),
    "line 12: customer 1 is listed twice": edited(SOLOMON, "2    45.5", "1    45.5"),
    "line 10: nine columns describe pickups": edited(SOLOMON, "1000", "1000 0 0"),
    "line 16: TIME_WINDOW_SECTION has 2 rows, not 3; is the file cut": VRPLIB[: VRPLIB.index("3 100")],
    "no TIME_WINDOW_SECTION; is the file cut off?": VRPLIB[: VRPLIB.index("TIME_WINDOW")],
    "line 15: DEMAND_SECTION: node 2 is listed twice": edited(VRPLIB, "3 30", "2 30"),
    "has 8 values, but a FULL_MATRIX of 3 nodes has 9": explicit("FULL_MATRIX", "0 1 2\n1 0\n2 3 0"),
    "line 20: DEPOT_SECTION: several depots are not read from a VRPLIB file": edited(
        VRPLIB, "1\n-1", "1\n2\n-1"
    ),
    "'BACKHAUL_SECTION': pickups that go back to the depot are not part": edited(
        VRPLIB, "EOF", "BACKHAUL_SECTION\n1 0\nEOF"
    ),
    "prizes for optional customers are not part": edited(VRPLIB, "EOF", "PRIZE_SECTION\n1 0\nEOF"),
    "EDGE_WEIGHT_TYPE 'GEO' is not supported": edited(VRPLIB, "EUC_2D", "GEO"),
    "line 6: unknown key SERVICE_TIMES; did you mean": edited(VRPLIB, "SERVICE_TIME", "SERVICE_TIMES"),
    "the file is empty": " \n",
    "this is not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\0\0",
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_one_line_with_the_file_the_place_and_the_cause(tmp_path, cli, message):
    path = put(tmp_path / "day.txt", BAD[message])
    status, out, err = cli("solve", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: {path}: ") and message in err


@pytest.mark.parametrize("text", [SOLOMON[:-2], VRPLIB[: VRPLIB.index("DEPOT_S")]], ids=["solomon", "vrplib"])
def test_a_cut_that_leaves_a_whole_instance_draws_a_warning(read, caplog, text):
    read(text)
    assert "cut off" in caplog.text


def test_bad_toml(tmp_path):
    with pytest.raises(InputError, match=r"study.toml: not valid TOML: .*line 2"):
        read_toml(put(tmp_path / "study.toml", edited(TOML, "[1, 2]", "1 2")))


def test_every_public_file_is_read_whole(data, caplog):
    files = [*data.glob("solomon/*.txt"), *data.glob("van-veen/*.txt")]
    assert [len(load(path).requests) for path in files] == [100] * (56 + 168)
    assert len(load(data / "homberger" / "R1_10_1.vrp").requests) == 1000
    assert not caplog.text
