from dataclasses import replace

import numpy as np
import pytest

from support.corridor import at, corridor, first_decision
from wardroute import generate
from wardroute.heuristics.policies.forecast import Forecast
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.task import Task


def forecast_after(day, answered, **outlook):
    released = day.dynamic_requests[:answered]
    task = Task(
        instance=day.with_requests([*day.static_requests, *released]),
        pending=released[-1:],
        load_limit=day.capacity,
        max_robots=None,
        now=released[-1].release,
        outlook=Outlook(**outlook),
    )
    return Forecast(task), task


@pytest.mark.parametrize("kind", ["hospital", "R1", "C2"])
def test_scenarios_have_the_expected_requests_between_now_and_the_days_end(kind):
    forecast, task = forecast_after(generate(kind, dynamism=50), 20, expected_requests=100)
    nodes = forecast.draw(np.random.default_rng(0))
    assert len(nodes) == 30
    assert np.all((task.now <= nodes["release"]) & (nodes["release"] <= nodes["latest"]))
    assert np.all((nodes["earliest"] <= nodes["latest"]) & (nodes["latest"] <= forecast.end + 1e-9))


def test_orders_keep_their_short_notice():
    forecast, _ = forecast_after(generate("hospital", dynamism=50), 20, expected_requests=100)
    nodes = forecast.draw(np.random.default_rng(0))
    assert set(np.round(nodes["latest"] - nodes["release"])) <= {30, 40, 45, 60}


@pytest.mark.parametrize("kind", ["hospital", "R1"])
def test_without_an_expected_count_it_is_estimated(kind):
    counts = [forecast_after(generate(kind, dynamism=60, seed=seed), 30)[0].count for seed in range(20)]
    assert np.median(counts) == pytest.approx(30, rel=0.3)


def booked_before_opening(seed):
    """Of 100 requests with windows all over the day, 60 come at some time before their window opens."""
    day, random = generate("C2", seed=seed), np.random.default_rng(seed)
    openings = random.uniform(100, 3000, 100)
    releases = np.where(np.arange(100) < 60, random.uniform(0, openings), 0.0)
    times = zip(day.requests, releases.tolist(), openings.tolist(), strict=True)
    return day.with_requests(
        [replace(each, release=at, earliest=opens, latest=opens + 1000) for each, at, opens in times]
    )


def test_bookings_that_have_come_before_their_windows_opened_are_expected_to_go_on_so():
    forecasts = [forecast_after(booked_before_opening(seed), 40)[0] for seed in range(20)]
    assert np.median([each.count for each in forecasts]) == pytest.approx(20, rel=0.3)
    nodes = forecasts[0].draw(np.random.default_rng(0))
    assert np.all(nodes["release"] <= np.maximum(nodes["earliest"], forecasts[0].now))


def test_one_booking_at_the_start_of_the_day_does_not_announce_a_flood():
    day = generate("R2", dynamism=10)
    first = replace(max(day.dynamic_requests, key=lambda request: request.latest), release=0.1)
    assert forecast_after(day.with_requests([*day.static_requests, first]), 1)[0].count < 20


def test_an_expected_count_that_time_has_run_out_for_gives_way():
    forecast, _ = forecast_after(generate("hospital", dynamism=50), 50, expected_requests=500)
    assert forecast.count < 15


def test_places_without_a_request_are_favoured_only_where_none_has_had_two():
    def share_of_new_places(kind):
        forecast, task = forecast_after(generate(kind, dynamism=50), 20, expected_requests=100)
        seen = [task.instance.place(request.location) for request in task.instance.requests]
        return np.mean(~np.isin(forecast.draw(np.random.default_rng(0))["place"], seen))

    assert share_of_new_places("R1") > 0.9
    assert share_of_new_places("hospital") < 0.1


def test_a_past_day_gives_its_requests_after_now():
    past = generate("hospital", dynamism=50, seed=1)
    forecast, task = forecast_after(past, 20, past_days=[past.requests])
    later = [request.latest for request in past.requests if request.release > task.now]
    assert forecast.draw(np.random.default_rng(0))["latest"].tolist() == later


def test_a_day_that_is_busier_than_past_days_is_expected_to_stay_so():
    past = [generate(dynamism=40, seed=seed).requests for seed in range(1, 6)]
    forecast, task = forecast_after(generate(dynamism=80), 40, past_days=past)
    usual = np.mean([sum(request.release > task.now for request in day) for day in past])
    assert 1.3 * usual < forecast.count < 2 * usual


@pytest.mark.parametrize("day_end", [0, 420, 500])
def test_after_the_days_end_nothing_is_expected(day_end):
    assert forecast_after(generate(dynamism=50), 20, day_end=day_end)[0].count == 0


def releases(forecast):
    random = np.random.default_rng(0)
    return np.concatenate([forecast.draw(random)["release"] for _ in range(50)])


def test_past_days_teach_when_the_rushes_come():
    """The second comes at about 11:30, and the lull after it lasts from 12:45 to 13:30."""
    today, *past = (generate(dynamism=60, seed=seed, arrivals="rushes") for seed in range(6))
    times = releases(forecast_after(today, 10, past_days=[day.requests for day in past])[0])
    assert np.sum(abs(times - 690) < 22) > 5 * np.sum(abs(times - 787) < 22)


def test_a_rush_that_is_under_way_goes_on_for_a_while():
    day = generate(dynamism=60)
    first = day.dynamic_requests[:10]
    now = first[-1].release + 150
    rush = [
        replace(first[0], id=f"rush {k}", release=now + k, earliest=now + k, latest=now + k + 40)
        for k in range(12)
    ]
    forecast, task = forecast_after(day.with_requests([*day.static_requests, *first, *rush]), 22)
    ahead = releases(forecast) - task.now
    assert np.sum(ahead < 30) > 2 * np.sum((ahead >= 90) & (ahead < 120))


def test_an_order_that_is_long_overdue_does_not_stretch_the_day():
    overdue = at("late", 5, release=10, earliest=-9e11, latest=-8e11)
    forecast = Forecast(first_decision(corridor(at("a", 5, latest=100), overdue), "a"))
    rows = forecast.draw(np.random.default_rng(0))
    assert len(rows) > 0
    assert ((rows["release"] >= 10) & (rows["release"] <= 100)).all()
