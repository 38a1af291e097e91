"""Each kind of doubtful data draws a warning, and nothing that is ordinary does."""

import json

import pytest

from support.samples import JSON, SITE, SOLOMON, TRAVEL, VRPLIB, edited, put
from wardroute import InputError, generate, load, load_result, run, save, solve
from wardroute.instances.bundled import RECIPES


@pytest.fixture
def warnings_of(tmp_path):
    def warnings_of(
        windows="8:00-9:00 9:00-10:00", service=4, travel=TRAVEL, titles="earliest,latest", **options
    ):
        rows = [
            f"r{row},Röntgen,1,{window.replace('-', ',')},{service}"
            for row, window in enumerate(windows.split())
        ]
        requests = put(tmp_path / "day.csv", "\n".join([f"id,location,demand,{titles},service", *rows, ""]))
        return load(
            requests, travel=put(tmp_path / "travel.csv", travel), **SITE | options
        ).file_notes.warnings

    return warnings_of


def scaled(factor, corner=""):
    return f"{corner},Pharmacy,Röntgen\nPharmacy,0,{4 * factor}\nRöntgen,{5 * factor},0\n"


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (
            {"windows": "7:15-8:00 11:00-11:45 12:30-12:55 4:00-5:00"},
            "row 5, column D (earliest): 04:00 is read as",
        ),
        ({"windows": "2:00-2:30 9:00-9:30 1:15-1:45 10:00-11:00"}, "write 14:00 or add PM"),
        ({"windows": "9:00-9:30 1:00-1:30 15:00-15:30"}, "12-hour clock"),
        ({"windows": "19:00-20:00 23:00-23:50 0:40-1:10 6:00-6:30"}, "for the next day write 24:40"),
        ({"windows": "0:40-1:10 2:00-2:30 22:00-22:30"}, "shift across midnight"),
        ({"windows": "7:00-8:00 13:00-14:00 18:00-19:00 23:00-23:30 2:00-3:00"}, "shift across midnight"),
        ({"windows": "2:00-3:00 4:00-5:00", "start": "12:00"}, "before the start at 12:00"),
        ({"windows": "700-745 1015-1100"}, "write 7:00"),
        ({"windows": "1400-1530"}, "hours and minutes"),
        ({"windows": "0.35-0.375 0.5-0.52", "service": 0}, "times of day"),
        ({"service": 240}, "'service (s)'"),
        ({"service": 20 / 1440}, "fraction of a day (20 minutes)"),
        ({"travel": scaled(60)}, "a typical leg of 240"),
        ({"travel": scaled(60), "windows": "480-510 540-570"}, "a typical leg of 240"),
        ({"travel": scaled(1 / 60)}, "(hours)"),
        (
            {"travel": edited(TRAVEL, "4.5", "0")},
            "row 3, column D ('Röntgen' to 'Intensive care'): 0 is read as",
        ),
        ({"travel": edited(TRAVEL, "4.5", "999")}, "999 is read as the time"),
        ({"travel": edited(TRAVEL, "6.5", "2147483647")}, "2147483647 is read as the time"),
        (
            {"travel": "From,To,Minutes\nPharmacy,Röntgen,4\nRöntgen,Lift,0\nPharmacy,Lift,2\n"},
            "row 3",
        ),
    ],
    ids=str,
)
def test_doubtful_data(warnings_of, day, words):
    (warning,) = warnings_of(**day)
    assert words in warning


@pytest.mark.parametrize(
    "day",
    [
        {"windows": "2:00-2:30 5:00-5:30 9:00-9:30"},
        {"windows": "9:00AM-9:30AM 2:00AM-2:30AM"},
        {"windows": "20:00-20:30 7:00-7:30"},
        {"windows": "15:00-16:00 3:00-4:00 9:00-10:00 21:00-22:00 12:00-12:30"},
        {"windows": "23:00-23:30 25:00-25:30"},
        {"windows": "510-540 600-720"},
        {"windows": "700-745 1015-1100", "titles": "earliest (min),latest (min)"},
        {"windows": "700-745 1015-1100", "titles": "earliest (hhmm),latest (hhmm)"},
        {"windows": "0-100 0-1000"},
        {"service": 0.25},
        {"windows": "8:00-8:01 9:00-9:00", "service": 15},
        {"travel": scaled(60, "seconds")},
        {"travel": edited(TRAVEL, "4.5", "55")},
        {"travel": ",Pharmacy,Röntgen,CT\nPharmacy,0,4,4\nRöntgen,4,0,0\nCT,4,0,0\n"},
    ],
    ids=str,
)
def test_ordinary_data(warnings_of, day):
    assert warnings_of(**day) == ()


def test_every_format_gets_the_look(tmp_path):
    in_degrees = SOLOMON.replace(" 0          0          0          0 ", " -73.98 40.75 0 0 ")
    in_degrees = in_degrees.replace("3          4", "-73.97 40.76").replace("45.5         -7", "-73.99 40.74")
    blocked = edited(
        VRPLIB, "EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n5 9 99999"
    )
    files = {"degrees": in_degrees, "99999 is read": blocked, "free leg": edited(JSON, "4.5]", "0]")}
    for words, text in files.items():
        with pytest.raises(InputError, match=words):
            load(put(tmp_path / "day.txt", text), strict=True)


def test_a_warning_stays_with_the_result(tmp_path, caplog):
    day = load(put(tmp_path / "day.json", edited(JSON, "4.5]", "0]")))
    result = run(load(day, robot_cost=5), "greedy", "eiadr")
    assert len(result.warnings) == 1 == len(caplog.records)
    for name in ("result.json", "result.html"):
        save(tmp_path / name, day, result)
    assert load_result(tmp_path / "result.json").warnings == result.warnings
    assert "free leg" in (tmp_path / "result.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="free leg"):
        load(day, strict=True)


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
def test_a_closing_time_matters_only_if_the_plan_passes_it(tmp_path, cli, text):
    assert solve(load(put(tmp_path / "day.txt", text), strict=True), "greedy").warnings == ()
    path = put(tmp_path / "day.txt", edited(text, "1000", "150"))
    result = run(path, "greedy", "eiadr")
    assert len(result.warnings) == 1 and "closes at 150" in result.warnings[0]
    save(tmp_path / "plan.sol", load(path), result)
    assert cli("check", path, tmp_path / "plan.sol", "--json").json["warnings"] == list(result.warnings)
    assert cli("check", path, tmp_path / "plan.sol", "--strict").status == 2


def test_no_false_alarm_on_our_own_days(tmp_path, cli):
    kinds = ["hospital"] * 4 + ["C1", "C2", "R1", "R2", "RC1", "RC2"]
    for seed in range(200):
        day = generate(kinds[seed % 10], size=(2, 5, 12, 30, 60, 3, 100)[seed % 7], seed=seed)
        path = tmp_path / f"day{seed}.{'csv' if seed % 10 < 2 else 'json'}"
        save(path, day)
        site = {"travel": tmp_path / f"day{seed}-travel.csv", "depot": day.depot, "capacity": day.capacity}
        assert load(path, **site if path.suffix == ".csv" else {}).file_notes.warnings == ()
    for name in RECIPES:
        assert load(name).file_notes.warnings == ()
    cli("template", tmp_path / "template.xlsx")
    assert (
        load(tmp_path / "template.xlsx", depot="Pharmacy", capacity=30, start="7:00").file_notes.warnings
        == ()
    )


def test_no_false_alarm_on_public_files(data):
    documents = {path: json.loads(path.read_text()) for path in data.glob("examples/*.json")}
    examples = [path for path, keys in documents.items() if "locations" in keys and "periods" not in keys]
    for path in [*data.glob("days/*.json"), *data.glob("homberger/*.vrp"), *examples]:
        assert load(path).file_notes.warnings == ()
    for path in [*data.glob("multi-trip/*.vrp"), *data.glob("li-lim/*/*.txt")]:
        assert load(path).file_notes.warnings == ()
