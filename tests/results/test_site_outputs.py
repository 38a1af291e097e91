"""Charging, levels and busy hours in schedules, figures and pages. The figures are the worked example's."""

import csv
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from support.browser import opened
from support.busy import recharging
from wardroute import Dispatcher, Period, load, load_result, plot, save
from wardroute.cli.display import show_result
from wardroute.results.busy_hours import bands, period_text


@pytest.fixture
def site(examples):
    return load(examples / "site.json")


@pytest.fixture
def result(examples):
    return load_result(examples / "site-plan.json")


def test_the_printed_schedule(site, result, capsys):
    show_result(site, result)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "morphine controlled locked theatre 0.0 to 30.0 28.0 86% 5 +4.0 44%" in lines
    assert "(charges) pharmacy until 67.5 45.5 10 +4.5 12% to 86%" in lines
    assert "(returns) pharmacy 98.9 +5.0 17%" in lines
    assert "delay, from 70 to 100: 5 more to or from theatre" in lines


def test_the_schedule_as_a_table(site, result, tmp_path):
    save(tmp_path / "plan.csv", site, result)
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))

    def column(name):
        return [float(row[name] or 0) for row in rows]

    assert column("battery_left") == pytest.approx(
        [each / 45 for each in (35, 20, 5.5, 22.75, 7.75)], abs=1e-4
    )
    assert (column("travel_time"), column("delay")) == ([6, 12, 14.5, 13.75, 15], [0, 4, 4.5, 3.75, 5])
    assert (column("charge")[2], column("charged_to")[2]) == (22, round(38.5 / 45, 4))


def test_the_figure(site, result):
    axes = plot(site, result, ax=Figure().add_subplot())
    assert {"legs +100%", "delay +5", "12%"} <= {text.get_text() for text in axes.texts}
    assert {"charging", "slowed travel", "busy hours"} <= {
        text.get_text() for text in axes.get_legend().texts
    }
    curve = max(axes.lines, key=lambda line: len(line.get_xdata()))
    lowest = max(zip(curve.get_ydata(), curve.get_xdata(), strict=True))
    assert lowest[1] == pytest.approx(45.5)


def test_daily_periods_repeat_along_an_axis(site):
    night = Period(1140, 1860, daily=True, travel_times=site.travel / 2, id="night")
    site = replace(site, clock_times=True, periods=[night, Period(400, 9999, delay=2.5)])
    assert [band[:5] for band in bands(site, site.periods, 300, 1200)] == [
        (300, 420, 0, "quicker", "night -50%"),
        (400, 1200, 1, "delay", "delay +2.5 min"),
        (1140, 1200, 0, "quicker", "night -50%"),
    ]
    assert period_text(site, night) == "night, daily from 19:00 to 07:00: legs take 50% less on average"


def test_the_page_follows_levels_and_delays_through_a_day(site, result, tmp_path):
    day = Dispatcher(site, result.plan, recharging)
    day.done("Ada", 16, level=0.9)
    day.add_delay(Period(0, 99, delay=1, id="<b>lift"), 50)
    day.withdraw_delay("<b>lift", 60)
    save(tmp_path / "day.html", day.instance, day.result())
    with opened(tmp_path / "day.html") as page:

        def at_step(step):
            page.fill("#slider", str(step))
            return page.inner_text("#decision"), page.locator("#timeline .band").count()

        assert at_step(0)[1] == 2
        assert page.inner_text("#cost tr:last-child td:last-child") == "3,131.85"
        assert page.inner_text("#figures div:last-child dd") == "12%"
        page.hover("#timeline .charging")
        assert page.locator("#tip div").all_inner_texts()[1:] == [
            "The way here takes 14.5, and ordinarily 10",
            "Battery 12% on arriving",
            "Charges to 86% by 67.5",
        ]
        assert at_step(1) == ("At 16, Ada has finished saline, with its battery at 90%.", 2)
        added = "At 50, the delay '<b>lift' is added: 1 more on every leg, from 50 to 99."
        assert at_step(2) == (added, 3)
        delayed = page.inner_text("#cost tr:last-child td:last-child")
        assert at_step(3) == ("At 60, the delay '<b>lift' is withdrawn.", 3)
        assert "from 50 to 60" in page.inner_text("#periods")
        assert (
            page.inner_text("#cost tr:last-child td:last-child")
            == f"{day.result().cost.total:,.2f}"
            != delayed
        )
