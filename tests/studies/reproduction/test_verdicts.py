import numpy as np
import pytest
from scipy import stats

from wardroute.studies.reproduction.findings.verdicts import NOT_REPRODUCED, REPRODUCED, UNTOLD, Part, judge

VALUES = [1.0, 2.0, 3.0, 4.0, 5.0]  # The 95% interval of the mean is 1.04 to 4.96.


def part(values=VALUES, **limits):
    return Part("a quantity", "points", values, **limits)


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({"above": 1}, REPRODUCED),
        ({"above": 1.1}, UNTOLD),
        ({"above": 5}, NOT_REPRODUCED),
        ({"below": 5}, REPRODUCED),
        ({"below": 4.9}, UNTOLD),
        ({"below": 1}, NOT_REPRODUCED),
        ({"above": 0, "below": 6}, REPRODUCED),
        ({"above": 2, "below": 4}, UNTOLD),
    ],
)
def test_the_whole_interval_decides(limits, verdict):
    assert judge("", [part(**limits)]).verdict == verdict


def test_too_few_values_tell_nothing_however_alike_they_are():
    (evidence,) = judge("", [part([7, 7, 7, 7, np.nan], above=0)]).evidence
    assert (evidence.verdict, evidence.size, evidence.found) == (UNTOLD, 4, None)


def test_no_change_at_all_is_no_rise():
    assert judge("", [part([1e-15] * 5, above=0)]).verdict == NOT_REPRODUCED


def test_a_claim_is_as_weak_as_its_weakest_part():
    holds, unclear, fails = part(above=-9), part(above=3), part(above=19)
    assert judge("", [holds, holds]).verdict == REPRODUCED
    assert judge("", [holds, unclear]).verdict == UNTOLD
    assert judge("", [holds, unclear, fails]).verdict == NOT_REPRODUCED


def test_parts_share_the_error_and_classes_are_not_paired():
    others = [0.0, 9.0, 1.0, 1.0, 2.0, 8.0]
    paired, unpaired = judge("", [part(above=1), part(against=others, above=0)]).evidence
    assert paired.verdict == UNTOLD
    assert paired.found[1:] == pytest.approx(stats.ttest_1samp(VALUES, 0).confidence_interval(0.975))
    welch = stats.ttest_ind(VALUES, others, equal_var=False).confidence_interval(0.975)
    assert unpaired.found == pytest.approx((-0.5, *welch))


@pytest.mark.parametrize(
    ("quantity", "said"),
    [
        (part(above=1), None),
        # The interval reaches 1.96 from the mean, and must reach only 1: 5 x 1.96 x 1.96 = 19.3 values.
        (part(above=2), "about 15 more days would confirm it"),
        (part(below=2, counts="instance"), "about 15 more instances would refute it"),
        (part(above=-9, below=4), "about 15 more days would confirm it"),
        (part(above=2.9), "it lies at the limit"),
        (part(above=3), "it lies at the limit"),
        (part([1, 2, 3, 4], above=0), "at least 1 more day"),
        (part(against=[1], above=0), "at least 4 more days"),
    ],
)
def test_it_says_what_would_decide(quantity, said):
    assert judge("", [quantity]).evidence[0].what_would_decide == said


def test_that_many_more_values_of_the_same_kind_do_decide():
    (evidence,) = judge("", [part(above=2.5)]).evidence
    enough = np.resize(VALUES, len(VALUES) + int(evidence.values_lacking))
    assert judge("", [part(enough, above=2.5)]).verdict == REPRODUCED
