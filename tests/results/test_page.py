"""The page in a real browser."""

from support.browser import opened
from wardroute import Result, evaluate, save
from wardroute.model.plans.plan import Plan
from wardroute.model.result import Decision


def test_the_slider_steps_through_the_decisions(tmp_path, tiny, tiny_plan):
    prior = Plan.from_ids([["a1", "a2", "b"]])
    decisions = (
        Decision(request="c1", time=44, accepted=True, changed={0: tiny_plan.routes[0]}),
        Decision(request="c2", time=46, accepted=False),
    )
    save(tmp_path / "day.html", tiny, Result(plan=tiny_plan, prior=prior, decisions=decisions))
    with opened(tmp_path / "day.html") as page:

        def shown():
            total = page.inner_text("#cost tr:last-child td:last-child")
            return total, page.locator("#timeline .service").count(), "c2" in page.inner_text("#rejected")

        assert shown() == ("4,210.78", 4, True)
        assert "is rejected" in page.inner_text("#decision")
        page.press("#slider", "ArrowLeft")
        assert shown() == ("3,210.78", 4, False)
        assert page.inner_text("#decision").startswith("At 44, request c1")
        page.fill("#slider", "0")
        assert shown() == (f"{evaluate(tiny, prior).total:,.2f}", 3, False)
        page.click("#forward")
        assert page.inner_text("#counter") == "1 of 2"

        page.locator("#timeline .service").last.hover()
        assert "arrives at 55.8; window 50–58" in page.inner_text("#tip")
        assert page.locator("#timeline .risk1").count() == 3  # All but a2 are at risk.
        page.click("#robot-0")
        assert "c1" not in page.text_content("#timeline")


def test_awkward_names_are_shown_as_text(tmp_path, awkward_day, awkward_names):
    instance, plan = awkward_day
    decision = Decision(request=awkward_names[-1], time=10, accepted=False)
    save(tmp_path / "day.html", instance, Result(plan=plan, prior=Plan(plan.routes), decisions=(decision,)))
    with opened(tmp_path / "day.html") as page:
        assert page.inner_text("h1") == instance.name and page.title().startswith(instance.name)
        assert page.locator("#map .place").all_text_contents() == awkward_names
        assert set(awkward_names[:-1]) <= set(page.locator("#timeline text").all_text_contents())
        assert all(awkward_names[-1] in page.inner_text(part) for part in ("#rejected", "#decision"))
        assert page.locator("script").count() == 2
