"""The battery's columns in the table of robots, and its flags."""

from datetime import time

import pytest

from support.samples import DAY, SITE, put, saved, workbook
from wardroute import InputError, Robot, load, save

ADA = Robot("Ada", battery=360, charging_time=90, idle_drain=0.2)


@pytest.fixture
def fleet(read, tmp_path):
    def fleet(titles, cells, **options):
        path = put(tmp_path / "robots.csv", f"id,{titles}\nAda,{cells}\n")
        return read(robots=path, strict=True, **options)

    return fleet


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("battery (h),charging time (min),idle drain", "6,90,0.2"),
        ("battery,charging_time,idle_drain", "360,90,20%"),
        ("Battery life,Charge time,Standby consumption (%)", "6 h,1h30,20"),
        ("Runtime [hours],Time to full charge,Idle drain %", "6,1:30,20 %"),
        ("battery_hrs,Recharge time (s),idle use", '6,5400,"0,2"'),
        ("Battery capacity (h),Charging (h),idle drain", "6,1.5,.2"),
    ],
)
def test_titles_and_units(fleet, titles, cells):
    assert fleet(titles, cells).robots == (ADA,)


@pytest.mark.parametrize("title", ["idle drain", "idle drain (%)"])
def test_a_workbooks_time_and_percent_cells(tmp_path, title):
    book = workbook()
    sheet = book.create_sheet("robots")
    for row in (["id", "battery (h)", "charging time", title], ["Ada", time(6), time(1, 30), 0.2]):
        sheet.append(row)
    sheet["D2"].number_format = "0%"
    assert load(put(tmp_path / "day.xlsx", saved(book)), **SITE, strict=True).robots == (ADA,)
    sheet["B2"], sheet["B2"].number_format = 0.8, "0%"
    with pytest.raises(InputError, match="'80%' is no time"):
        load(put(tmp_path / "day.xlsx", saved(book)), **SITE)


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        (
            "Battery (Wh),charging time",
            "960,90",
            r"column B \(battery\): 'Battery \(Wh\)' is no time; give the",
        ),
        ("battery_ah,charging time", "40,90", "'battery_ah' is no time"),
        ("Battery %,charging time", "80,90", "'Battery %' is no time"),
        ("battery,charging time", "2.4kWh,90", "'2.4kWh' is no time"),
        ("battery,charging time", "80%,90", "'80%' is no time"),
        ("Battery capacity,charging time", "100,90", "has no unit of time"),
        ("battery,charging time", "0,90", "more than 0"),
        (
            "battery,charging time",
            "360,",
            "robots.csv: row 2: robot 'Ada' has a battery but no charging_time",
        ),
        ("battery,charging time,idle drain", "360,90,20", "such as 0.2 or 20%"),
        ("battery,charging time,idle drain (%)", "360,90,0.2", "write 20% or 0.2%"),
        ("battery,charging time,idle drain (%/h)", "360,90,3", "is no share"),
        ("battery,charging time,idle power (W)", "360,90,0.5", "is no share"),
        ("battery,charging time", "6,90", "a battery of 6 is read as minutes; if it is hours, write 360"),
        ("battery,charging time", "360,1.5", "a charging_time of 1.5 is read as minutes"),
        ("charging time", "90", "charging_time has no effect, as no robot has a battery"),
        ("battery,charging time", "360,90\nBo,,90", "'Bo' has a charging_time but no battery"),
        ("batery,charging time", "360,90", "did you mean 'battery'"),
    ],
)
def test_what_is_no_battery_is_named(fleet, titles, cells, message):
    with pytest.raises(InputError, match=message):
        fleet(titles, cells)


def test_a_keyword_gives_the_charging_time_that_a_file_lacks(fleet, tmp_path):
    assert fleet("battery", "360", charging_time="1.5h").parameters.charging_time == 90
    save(path := tmp_path / "day.json", DAY)
    for source in (DAY, path, "demo-small"):
        assert load(source, robots=tmp_path / "robots.csv", charging_time=90).robots[0].battery == 360


def test_a_column_may_be_named_or_left_out(fleet):
    titles = {"battery": "Akku (h)", "charging_time": "Laden"}
    assert fleet("Battery %,Akku (h),Laden,idle drain", "80,6,90,0.2", columns=titles).robots == (ADA,)
    assert fleet("Battery %", "80", columns={"battery": ""}).robots == (Robot("Ada"),)


def test_keywords_take_units_and_none():
    day = load(DAY, battery="6h", charging_time="90", idle_drain="20%")
    assert (day.parameters.battery, day.parameters.charging_time, day.parameters.idle_drain) == (360, 90, 0.2)
    assert load(day, battery="none").parameters.battery is None


def test_the_sites_robots(data):
    site = load("demo-small", robots=data / "site" / "robots.csv", strict=True)
    assert {(each.battery, each.charging_time, each.idle_drain) for each in site.robots} == {(360, 90, 0.2)}
