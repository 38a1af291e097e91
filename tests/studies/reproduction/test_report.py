import csv
from dataclasses import replace

import pytest

import wardroute
from support.browser import opened
from wardroute.studies.reproduction.report.tables import Column, Table
from wardroute.studies.reproduction.runs.executors import Pool
from wardroute.studies.reproduction.verify import verify
from wardroute.validate.simulation.intervals import Estimate

AWKWARD = "=<img src=x onerror=alert(1)> $5 & 100%_\\input{x}"


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    """Every experiment, on next to nothing."""
    awkward = replace(wardroute.load("demo-small"), name=AWKWARD)
    study = {
        "title": AWKWARD,
        "instances": [{"generate": kind, "size": 10} for kind in ("C1", "R2")],
        "dynamism": [30, 50, 70],
        "iterations": 5,
        "samples": 20,
        "paper": {},
        "spread": {"dynamism": 50, "seeds": 10},
        "stock": {"dynamism": 50, "sweep": {"safety_stock": [0, 0.3, 0.5]}},
        "case": {"instances": awkward, "dynamism": []},
        "gaps": {"instances": awkward, "dynamism": [], "first": 4},
        "comparison": {"methods": ["tabu", "greedy"], "policies": "eiadr"},
    }
    return wardroute.reproduce(study, out=tmp_path_factory.mktemp("report"))


def rows_of(findings, name):
    with open(findings.report.parent / "tables" / f"{name}.csv", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_page_is_readable_labelled_and_asks_for_nothing(findings):
    assert not findings.failures
    with opened(findings.report) as page:
        assert page.inner_text("h1") == AWKWARD
        assert page.locator("h2").first.inner_text() == "Verdicts"
        assert page.locator(".claims .verdict").all_inner_texts() == list(findings.verdicts.values())
        assert len(findings.verdicts) == 5
        for words in ("not the paper's data", "Lackner's release times", "only class averages compare"):
            assert words in page.inner_text("#verdicts")
        axes = {
            "costs": ["Dynamism, %", "EIADR's mean cost", "Gain, %"],
            "stock": ["Safety stock", "Service rate, %"],
            "methods": ["Dynamism, %", "Mean cost"],
            "lateness": ["Cost of lateness by the formula", "Cost of lateness, sampled"],
        }
        for section, labels in axes.items():
            assert set(labels) <= set(page.locator(f"#{section} svg text").all_text_contents())
        for summary in page.locator("summary").all():
            summary.click()
        cells = "[...document.querySelectorAll('td, th')]"
        assert (
            page.evaluate(f"Math.min(...{cells}.map(cell => parseFloat(getComputedStyle(cell).fontSize)))")
            >= 12
        )
        assert not {"nan", "None", "inf"} & set(page.locator("td").all_inner_texts())
        overflow = "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
        assert not any(page.eval_on_selector_all("#verdicts .scroll, #costs .scroll", overflow))
        assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_every_table_and_figure_is_also_a_file_and_verifies(findings):
    folder, page = findings.report.parent, findings.report.read_text()
    tables = sorted(path.stem for path in folder.glob("tables/*.csv"))
    assert tables == sorted(path.stem for path in folder.glob("tables/*.tex"))
    assert len(tables) == page.count("<table")
    assert [path.read_bytes()[:4] for path in folder.glob("figures/*")] == [b"%PDF"] * page.count("<svg")
    assert verify(folder, Pool()).faults == []


def test_the_tables_follow_from_the_runs(findings):
    runs = findings.runs.query("`class` == 'C1' and experiments.str.contains('paper')")
    plain, with_tabu = (
        runs[runs["policy"] == name]["cost"].to_numpy() for name in ("eiadr", "eiadr-tabu-last")
    )
    overview = rows_of(findings, "overview")[0]
    assert float(overview["cost"]) == pytest.approx(plain.mean())
    assert float(overview["gain"]) == pytest.approx((100 * (plain / with_tabu - 1)).mean(), abs=1e-5)
    assert float(overview["paper_cost"]) == pytest.approx((68085.37 + 57473.44 + 52106.59) / 3)
    assert "cost_ratio" not in overview

    runs = findings.runs.query("dynamism == 30 and experiments.str.contains('comparison')")
    tabu, greedy = (runs[runs["method"] == name]["cost"].to_numpy() for name in ("tabu", "greedy"))
    first, second = rows_of(findings, "methods")[:2]
    assert first["against_first"] == ""
    assert float(second["against_first"]) == pytest.approx((100 * (greedy / tabu - 1)).mean(), abs=1e-5)


def test_branch_and_price_gives_the_stochastic_optimum(findings):
    rows = [row for row in rows_of(findings, "gaps-stage-1") if row["objective"] == "stochastic"]
    assert [(row["bound_by"][:5], row["gap_is"]) for row in rows] == [("exact", "exact")] * 3


def test_names_stay_text_in_csv_and_latex():
    columns = [Column("name", "Name"), Column("gain", "Gain, %", ".1f", "Ours")]
    table = Table(
        "t", "A\ncaption.", columns, [{"name": "=a_b & $1", "gain": Estimate(1, -0.01, 2)}, {"name": "c"}]
    )
    assert table.as_csv() == "name,gain,gain_low,gain_high\n'=a_b & $1,1,-0.01,2\nc,,,\n"
    lines = table.as_latex().splitlines()
    assert lines[1] == r"\begin{tabular}{lr}"
    assert lines[4:8] == [
        r"Name & Gain, \% \\",
        r"\midrule",
        r"=a\_b \& \$1 & 1.0 (0.0 to 2.0) \\",
        r"c & -- \\",
    ]


def test_a_latex_table_that_is_longer_than_a_page_can_break():
    lines = Table("t", "Days.", [Column("day", "Day")], [{"day": "a"}] * 280).as_latex().splitlines()
    assert lines[:2] == [r"% Days. It needs \usepackage{booktabs,longtable}.", r"\begin{longtable}{l}"]
    assert (lines[4], lines[-1]) == (r"\midrule\endhead", r"\end{longtable}")
