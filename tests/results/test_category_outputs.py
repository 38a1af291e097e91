"""Service by category, needs and skills in every output."""

import csv
import json

import pytest
from openpyxl import load_workbook
from rich.console import Console

from support.browser import opened
from support.corridor import at, corridor, parcel, plan_of
from wardroute import Dispatcher, Result, Robot, load_result, save, simulate, simulate_reacting
from wardroute.cli import display
from wardroute.model.categories import service_by_category

DRUG, LOCK = "=[red]<b>$x$", "@<i>$y$"
WARD = corridor(
    parcel("early", 5, 10, latest=10, category=DRUG, needs=[LOCK]),
    at("late", 20, latest=19, category=DRUG),
    at("plain", 30),
    at("refused", 40, release=1, priority="low", category=DRUG),
    robots=[Robot("Ada", skills=[LOCK])],
)
PLAN = plan_of("early early late plain", ["refused"], ["Ada"])
SERVICE = ((DRUG, 3, 2, 1, 0, 0, 1 / 3), (None, 1, 1, 0, 0, 0, 1))


def test_a_late_or_rejected_delivery_is_not_on_time():
    assert service_by_category(WARD, Result(plan=PLAN)) == SERVICE
    assert service_by_category(corridor(at("a", 10)), Result(plan=plan_of("a"))) == ()


def test_a_waiting_request_is_not_on_time_and_a_cancelled_one_does_not_count():
    """The dynamic request is not answered, so it has no part in the figures."""
    dispatcher = Dispatcher(WARD, plan_of("early early late plain", robot_ids=["Ada"]), "replan")
    dispatcher.cancel("plain", 1)
    dispatcher.out_of_service("Ada", 12)
    service = service_by_category(WARD, dispatcher.result())
    assert service == ((DRUG, 2, 1, 0, 1, 0, 0.5), (None, 1, 0, 0, 0, 1, None))


def test_json_is_version_three_and_reads_back(tmp_path):
    save(tmp_path / "day.json", WARD, PLAN)
    document = json.loads((tmp_path / "day.json").read_text())
    assert document["version"] == 3
    assert tuple(tuple(row.values()) for row in document["categories"]) == SERVICE
    save(tmp_path / "again.json", WARD, load_result(tmp_path / "day.json"))
    assert json.loads((tmp_path / "again.json").read_text()) == document


def test_spreadsheets_show_the_words_as_text(tmp_path):
    for name in ("day.csv", "day.xlsx"):
        save(tmp_path / name, WARD, PLAN)
    first = next(csv.DictReader((tmp_path / "day.csv").read_text().splitlines()))
    assert (first["category"], first["needs"], first["robot_skills"]) == (f"'{DRUG}", f"'{LOCK}", f"'{LOCK}")
    sheet = load_workbook(tmp_path / "day.xlsx")["categories"]
    assert list(sheet.values)[1:] == [(DRUG, 3, 2, 1, 0, 0, 0.3333), ("(no category)", 1, 1, 0, 0, 0, 1)]
    assert sheet["A2"].data_type == "s"


def test_the_figure_has_the_skills_and_a_key(tmp_path):
    save(tmp_path / "day.svg", WARD, PLAN)
    text = (tmp_path / "day.svg").read_text().replace("&lt;", "<").replace("&gt;", ">")
    assert f"({LOCK})" in text
    assert f"B: {DRUG}; needs {LOCK}" in text


def test_the_page_shows_the_words_as_text(tmp_path):
    save(tmp_path / "day.html", WARD, PLAN)
    with opened(tmp_path / "day.html") as page:
        assert page.locator("#service td").all_text_contents()[:5] == [DRUG, "3", "2", "1", "33.3%"]
        labels = page.locator("#timeline text").all_text_contents()
        assert {f"skills: {LOCK}", f"{DRUG} · needs {LOCK}"} <= set(labels)
        assert DRUG in page.inner_text("#rejected")


def test_the_commands_print_the_service(tmp_path, cli):
    day, plan = tmp_path / "day.json", tmp_path / "plan.json"
    save(day, WARD)
    save(plan, WARD, PLAN)

    def words(*arguments):
        return " ".join(cli(*arguments).out.split())

    assert f"{DRUG} 3 2 1 33.3% (no category) 1 1 0 100.0%" in words("check", day, plan)
    assert cli("check", day, plan, "--json").json["categories"][0]["rejected"] == 1
    solved = words("solve", day, "--iterations", 20)
    assert f"Ada (skills: {LOCK})" in solved
    assert f"early (pickup) {DRUG} {LOCK} 5" in solved
    assert f"{DRUG} 2 2 0 50.0%" in solved
    sampling = "simulate", day, "--plan", plan, "--samples", 2
    assert f"{DRUG} 3 33.3% (33.3%)" in words(*sampling)
    assert cli(*sampling, "--json").json["plans"][0]["categories"][0]["predicted_on_time"] == 1 / 3
    reacting = "simulate", day, "--react", "--samples", 2, "--iterations", 20
    assert "on time: (no category) 100.0% ± 0.0% 100.0% ± 0.0%" in words(*reacting)
    assert cli(*reacting, "--json").json["policies"][0]["categories"][1]["untold_on_time"]["mean"] == 1


def test_a_narrow_terminal_has_the_words_under_the_request(monkeypatch, capsys):
    monkeypatch.setattr(display, "output", lambda: Console(width=90, markup=False))
    display.show_result(WARD, Result(plan=PLAN))
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert lines[lines.index(f"needs {LOCK}") - 1] == DRUG


def test_the_sampled_share_comes_from_the_samples():
    """The mean arrival is at the deadline, and a lognormal time is mostly below its mean."""
    instance = corridor(at("a", 10, latest=10, category="STAT"), travel_variance=100)
    found = simulate(instance, plan_of("a"), distribution="lognormal")
    assert found.categories[0].on_time == pytest.approx(0.661, abs=0.02)
    assert found.predicted_categories[0].on_time == pytest.approx(0.5, abs=0.05)
    assert "on time: STAT" in found._repr_html_()
    reaction = simulate_reacting(instance, "eiadr", prior=plan_of("a"), samples=40, distribution="lognormal")
    same_days = simulate(instance, plan_of("a"), samples=40, distribution="lognormal")
    assert reaction.on_time["STAT"].mean == pytest.approx(same_days.categories[0].on_time)
