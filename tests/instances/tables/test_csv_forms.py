"""Files as people save them give the same day as a clean one."""

import re

import pytest

from support.samples import DAY, REQUESTS, TRAVEL, edited, european, is_the_day


def each_row(change):
    return lambda text: "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


BOTH_TABLES = {
    "clean": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "big-endian UTF-16": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "accents as a Mac composes them": lambda text: text.replace("ö", "o\u0308"),
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "European Excel": european,
    "decimal commas in quotes": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "Excel's line that names the separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "a title": lambda text: "Deliveries, Monday\nprinted 2 March\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "an empty first column": each_row(lambda cells: ["", *cells]),
    "empty last columns": each_row(lambda cells: [*cells, "", ""]),
    "spaces around cells": each_row(lambda cells: [f" {cell}\u00a0" for cell in cells]),
    "every cell quoted": each_row(lambda cells: [f'"{cell}"' for cell in cells]),
}
HEADER = REQUESTS.splitlines()[0]
REQUESTS_ONLY = {
    "extra columns": each_row(lambda cells: ["note", *cells[:3], '"a, b\nc"', *cells[3:]]),
    "columns reversed": each_row(reversed),
    "capitals": lambda text: text.replace(HEADER, HEADER.upper()).replace("low", "Low"),
    "longer titles": lambda text: text.replace("id,", "Request ID,").replace("service", "Service time (min)"),
    "a ward in other case and spacing": lambda text: text.replace("Intensive care", "INTENSIVE  Care"),
    "the header repeated": lambda text: text.replace("NA,", f"{HEADER}\nNA,"),
    "no priority for high": lambda text: text.replace(",,high", ""),
    "an id guarded from Excel": lambda text: text.replace("007", '="007"'),
    "a service with its unit": lambda text: text.replace("09:00,5", "09:00,5 min"),
    "a service as a duration": lambda text: text.replace("4.25", "0:04:15"),
}


@pytest.mark.parametrize("form", BOTH_TABLES)
def test_a_form_of_either_table(read, form):
    assert is_the_day(read(requests=BOTH_TABLES[form](REQUESTS)))
    assert is_the_day(read(travel=BOTH_TABLES[form](TRAVEL)))


@pytest.mark.parametrize("form", REQUESTS_ONLY)
def test_a_form_of_the_requests(read, form):
    assert REQUESTS_ONLY[form](REQUESTS) != REQUESTS
    assert is_the_day(read(REQUESTS_ONLY[form](REQUESTS)))


def test_a_clean_file_draws_no_remark(read, caplog):
    assert [request.id for request in read().requests] == ["007", "NA", "R3"]
    assert not caplog.text


@pytest.mark.parametrize(
    "written",
    ["14:30", "14:30:00", "2:30 PM", "2:30pm", "02:30:00 p.m.", "2:30\u202fPM", "14h30", "14.30 Uhr"],
)
def test_half_past_two(read, written):
    assert is_the_day(read(edited(REQUESTS, "14:30", written)))


@pytest.mark.parametrize(
    ("old", "new"), [("08:05", "8:05"), ("08:05", "08:05:00"), ("09:00", "9 AM"), ("12:00", "12:00 PM")]
)
def test_other_clock_times(read, old, new):
    assert is_the_day(read(edited(REQUESTS, old, new)))


@pytest.mark.parametrize("date", ["2026-03-02 ", "2026-03-02T", "02.03.2026 ", "3/2/26 ", "2 Mar 2026 "])
def test_dates_with_times(read, date):
    assert is_the_day(read(re.sub(r"(?=\d\d:\d\d)", date, REQUESTS)))


@pytest.mark.parametrize("window", ["23:30,25:00", "2026-03-31 23:30,2026-04-01 01:00"])
def test_a_window_across_midnight_that_says_so(read, window):
    (request,) = read(f"{HEADER}\nnight,Röntgen,1,{window},5\n").requests
    assert (request.earliest, request.latest) == (1410, 1500)


def test_plain_numbers_are_not_clock_times(read):
    day = read(f'{HEADER}\na,Röntgen,1,0,"1,250.5",5\n')
    assert (day.requests[0].latest, day.clock_times) == (1250.5, False)


def test_other_decimal_commas_settle_one_with_three_digits(read):
    assert read(european(edited(REQUESTS, "7.5", "1.250"))).requests[0].demand == 1.25


@pytest.mark.parametrize(
    "travel",
    [
        ",Intensive care,Pharmacy,Röntgen\nRöntgen,4.5,6,0\nIntensive care,0,8,5.5\nPharmacy,7.25,0,6.5\n",
        TRAVEL.replace(",0", ",-"),
        TRAVEL.replace(",0", ","),
        TRAVEL.removeprefix(","),
        TRAVEL.replace("6.5", "0:06:30"),
    ],
    ids=["other orders", "dashes on the diagonal", "empty diagonal", "no corner cell", "a duration"],
)
def test_travel_times_go_by_name(read, travel):
    day, names = read(travel=travel), [location.id for location in DAY.locations]
    assert [[day.travel[day.place(a), day.place(b)] for b in names] for a in names] == DAY.travel.tolist()


def test_a_guessed_code_page_is_shown_and_can_be_named(read, caplog):
    files = [text.replace("Röntgen", "Łóżka").encode("cp1250") for text in (REQUESTS, TRAVEL)]
    assert read(*files, encoding="cp1250").requests[0].location == "Łóżka"
    assert not caplog.text
    read(*files)
    assert "not UTF-8" in caplog.text and "--encoding" in caplog.text
