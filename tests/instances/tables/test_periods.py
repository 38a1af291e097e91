"""Busy hours and delays in tables."""

import io
from dataclasses import replace
from datetime import time

import pandas as pd
import pytest

from support.samples import DAY, LEGS, REQUESTS, SITE, TRAVEL, WARDS, edited, european, put, saved, workbook
from wardroute import InputError, Period, Robot, generate, load, save
from wardroute.results.tables.instance_tables import options_for_tables

SLOW = [[0, 13, 14.5], [12, 0, 9], [16, 11, 0]]
# In another order than the ordinary table.
LUNCH = ",Intensive care,Pharmacy,röntgen\nröntgen,9,12,0\nIntensive care,0,16,11\nPharmacy,14.5,0,13\n"
TABLE = """\
id,start,end,daily,delay,locations,travel_times
lunch,11:30,13:30,yes,,,lunch
lift,09:00,10:00,no,7.5,"Röntgen, Intensive care",
night,19:00,07:00,yes,0.5,,
"""
PERIODS = replace(
    DAY,
    periods=[
        Period(690, 810, daily=True, travel_times=SLOW, id="lunch"),
        Period(540, 600, delay=7.5, locations=WARDS[1:], id="lift"),
        Period(1140, 1860, daily=True, delay=0.5, id="night"),
    ],
).periods


@pytest.fixture
def periods(read, tmp_path):
    def periods(text=TABLE, lunch=LUNCH, **options):
        put(tmp_path / "lunch.csv", lunch)
        return read(periods=put(tmp_path / "periods.csv", text), **{"strict": True} | options).periods

    return periods


@pytest.fixture
def book():
    book = workbook()
    sheets = {
        "Busy hours": [
            ["Name", "From", "To", "Every day", "Delay (min)", "Wards", "Travel times", "Notes"],
            ["lunch", time(11, 30), time(13, 30), True, None, None, "LUNCH", "trolleys"],
            ["lift", time(9), time(10), False, 7.5, "Röntgen\nIntensive care"],
            ["night", time(19), time(7), "x", 0.5, "all"],
        ],
        "Lunch": [line.split(",") for line in LUNCH.splitlines()],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title, 0)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        edited(european(TABLE).decode("cp1252"), '"Röntgen; Intensive care"', "Röntgen, Intensive care"),
        edited(TABLE, "07:00", "31:00"),
        edited(TABLE, "11:30,13:30", "11:30 AM,1:30 PM"),
        edited(TABLE, "yes,,,lunch", "Daily,0,-,lunch.csv"),
        edited(edited(edited(TABLE, "delay", "Extra time (s)"), "7.5", "450"), "0.5", "+30"),
        TABLE.replace("start,end", "Hours")
        .replace("30,13", "30-13")
        .replace("00,10", "00 to 10")
        .replace("0,07", "0–07"),
        f"Busy hours of the east wing\n\n{TABLE}# lift,14:00,15:00,no,3,,\n,,,,,,\n",
    ],
)
def test_a_table_as_planners_write_it(periods, text):
    assert periods(text) == PERIODS


def test_a_workbook_has_its_periods_and_their_times_on_sheets(book, tmp_path):
    path = put(tmp_path / "day.xlsx", saved(book))
    day = load(path, **SITE, strict=True)
    assert (day.periods, day.requests, day.travel.tolist()) == (PERIODS, DAY.requests, DAY.travel.tolist())
    assert load(DAY, periods=path).periods == PERIODS
    assert load(put(tmp_path / "requests.csv", REQUESTS), travel=path, **SITE).periods == PERIODS
    assert load(path, **SITE, periods=[]).periods == ()


def test_a_period_may_have_a_list_of_legs_in_another_unit(periods):
    legs = "From,To,Seconds\nPharmacy,Röntgen,600\nRöntgen,Intensive care,120\n"
    assert periods(lunch=legs)[0].travel_times.tolist() == [[0, 10, 12], [10, 0, 2], [12, 2, 0]]


def test_a_frame_or_a_list_gives_periods_to_any_instance():
    frame = pd.read_csv(io.StringIO(TABLE)).iloc[1:]
    assert load(DAY, periods=frame).periods == load(DAY, periods=PERIODS[1:]).periods == PERIODS[1:]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("11:30,13:30", "11:30,1:30", "row 2: 11:30 to 01:30 is ambiguous: end it at 13:30"),
        ("09:00,10:00", "9:00,5:00", "end it at 17:00 for the same day, or at 29:00"),
        ("09:00,10:00", "9:00,9:00", "ends when it starts"),
        ("09:00,10:00", "9,10", r"row 3, column B \(start\): 9 among clock times is ambiguous"),
        ("09:00,10:00", "9:00,", r"column C \(end\): the cell is empty"),
        ("09:00", "2026-03-02 09:00", "a period has no date"),
        ("no,7.5", "weekdays,7.5", "'weekdays' is neither yes nor no"),
        ("7.5", "50%", "not a percentage"),
        ("7.5", "-2", "at least 0"),
        ("7.5", "", "either a delay or the name of its travel times"),
        ("yes,,,lunch", "yes,3,,lunch", "for both, use two rows"),
        ("yes,,,lunch", "yes,,Röntgen,lunch", "only a delay takes locations"),
        ("Intensive care", "Intensiv care", "did you mean 'Intensive care'"),
        ('"Röntgen, Intensive care",', "Röntgen, Intensive care,x", "in quotation marks"),
        (",lunch\n", ",dinner\n", "no file 'dinner' beside this one"),
        (",lunch\n", ",../lunch.csv\n", "not a plain name"),
        ("07:00,yes,0.5,,", "36:00,yes,,,lunch", "row 4: it overlaps the period of row 2"),
        ("locations", "loactions", "did you mean 'locations'"),
        ("start,end", "a,b", "needs a header row with the columns start and end"),
        ("07:00,yes", "07:00,", "19:00 to 07:00 is read as tonight alone"),
        ("09:00,10:00", "1:00,2:00", "over before the day begins; for the afternoon, start it at 13:00"),
        ("7.5", "450", "adds 450 minutes to a leg"),
    ],
)
def test_what_cannot_be_meant_is_named(periods, old, new, message):
    with pytest.raises(InputError, match=message):
        periods(edited(TABLE, old, new))


@pytest.mark.parametrize(
    ("lunch", "message"),
    [
        ("From,To,Minutes\nPharmacy,Röntgen,9\n", "lunch.csv: it lacks 'Intensive care'"),
        (LEGS.replace("Röntgen", "Rontgen"), "did you mean 'Röntgen'"),
        (edited(LUNCH, "16", "soon"), r"lunch.csv: row 3, column C .* 'soon' is not a number"),
        (edited(LUNCH, "16", "0"), "has 0 from 'Intensive care' to 'Pharmacy'"),
        (edited(TRAVEL, "6.5,7.25", "650,725"), "makes a typical leg 100 times as long"),
    ],
)
def test_faults_in_a_periods_times(periods, lunch, message):
    with pytest.raises(InputError, match=message):
        periods(lunch=lunch)


def test_a_delay_at_a_lift_that_robots_only_pass_draws_a_warning(periods):
    corridors = "From,To,Minutes\nPharmacy,Lift,2\nLift,Röntgen,3\nLift,Intensive care,4\n"
    with pytest.raises(InputError, match="robots only pass through it"):
        periods("start,end,delay,locations\n9:00,10:00,5,Lift\n", travel=corridors)


def test_a_sheet_that_is_not_there_or_not_understood(book, tmp_path):
    def refusal():
        with pytest.raises(InputError) as caught:
            load(put(tmp_path / "day.xlsx", saved(book)), **SITE, strict=True)
        return str(caught.value)

    del book["Lunch"]
    assert "row 2, column G (travel_times): the workbook has no visible sheet 'LUNCH'" in refusal()
    book["Busy hours"]["B1"] = "Beginn"
    assert "this sheet is ignored; to be read as periods it needs the columns start and end" in refusal()


def test_other_sheets_with_times_are_no_periods(tmp_path):
    book = workbook()
    book["requests"].title, log = "Busy Monday", book.create_sheet("Log")
    for row in (["Robot name and no", "Start", "End", "Delay"], ["Ada", time(9), time(10), 4]):
        log.append(row)
    day = load(put(tmp_path / "day.xlsx", saved(book)), **SITE)
    assert day.periods == ()
    assert "if it has busy hours or delays, name it 'periods'" in day.file_notes.warnings[0]


AWKWARD = replace(
    DAY.with_parameters(charging_time=60, idle_drain=0.15),
    name="day",
    periods=[
        *PERIODS,
        Period(0, 60.5, daily=True, travel_times=SLOW, travel_variances=DAY.travel * 2, id="=Lunch [2]"),
        Period(900, 3000, delay=0, locations=["Röntgen"]),
        Period(840, 900, travel_times=DAY.travel * 3, id="lunch"),
    ],
    robots=[Robot("Ada", battery=200.5, charging_time=45, idle_drain=0), Robot("Bo", battery=300)],
)


@pytest.mark.parametrize("name", ["day.xlsx", "day.csv"])
@pytest.mark.parametrize("day", [AWKWARD, generate(size=30, parcels=20, busy_hours=True, batteries=True)])
def test_tables_are_read_back_to_the_same_instance(day, name, tmp_path):
    save(tmp_path / name, day)
    again = load(tmp_path / name, **options_for_tables(day, tmp_path / name), strict=True)
    assert (again.periods, again.robots, again.parameters) == (day.periods, day.robots, day.parameters)
    assert again.requests == day.requests
    if name == "day.csv":
        with pytest.raises(InputError, match="would overwrite the input"):
            save(tmp_path / "day-travel-lunch.csv", day)


def test_the_templates_examples_work_once_they_are_switched_on(cli, tmp_path):
    from openpyxl import load_workbook

    cli("template", path := tmp_path / "day.xlsx")
    assert load(path, **SITE, strict=True).periods == ()
    book = load_workbook(path)
    for row in (3, 4):
        book["periods"].cell(row, 1).value = book["periods"].cell(row, 1).value.removeprefix("# ")
    book.save(path)
    lunch, lift = load(path, **SITE, strict=True).periods
    assert (lunch, lift.delay) == (Period(690, 810, daily=True, delay=3, id="lunch"), 10)
