import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from wardroute.model.plans.timing import chance_on_time, expected_lateness, later
from wardroute.validate.checker.pricing import maximum

times, variances = st.floats(-100, 100), st.floats(0, 400)


def integrated(function, mean, variance, kink):
    def weighted(z):
        return function(mean + z * variance**0.5) * math.exp(-z * z / 2) / math.sqrt(math.tau)

    return quad(weighted, -12, 12, points=[max(-11, min(11, (kink - mean) / variance**0.5))])[0]


@pytest.mark.parametrize("moments", [later, maximum], ids=["evaluator", "checker"])
@given(mean=times, variance=st.floats(0.01, 400), bound=times)
def test_the_moments_of_a_maximum_match_numerical_integration(moments, mean, variance, bound):
    first = integrated(lambda x: max(x, bound), mean, variance, bound)
    second = integrated(lambda x: (max(x, bound) - first) ** 2, mean, variance, bound)
    assert moments(mean, variance, bound) == pytest.approx((first, second), abs=1e-6)


@given(times, variances, times)
def test_lateness_is_the_mean_of_the_maximum_less_the_deadline(mean, variance, latest):
    expected = later(mean, variance, latest)[0] - latest
    assert expected_lateness(mean, variance, latest) == pytest.approx(expected, abs=1e-9)


@given(times, variances, times, st.floats(0, 5), st.floats(0, 50))
def test_a_later_or_less_certain_time_never_helps(mean, variance, bound, delay, spread):
    """The exact methods' dominance rests on this."""
    before, after = later(mean, variance, bound), later(mean + delay, variance + spread, bound)
    assert after[0] >= before[0] - 1e-9 and after[1] >= before[1] - 1e-9


def test_without_variance_it_is_the_plain_maximum():
    assert [later(3, 0, bound) for bound in (2, 3, 4)] == [(3, 0), (3, 0), (4, 0)]
    assert [chance_on_time(3, 0, latest) for latest in (2, 3)] == [0, 1]


def test_a_certain_arrival_that_is_late_by_rounding_alone_is_on_time():
    assert chance_on_time(0.1 + 0.2, 0, 0.3) == 1


def test_no_digits_are_lost_at_large_times():
    assert later(1e9, 4, 1e9 + 1)[1] == pytest.approx(later(0, 4, 1)[1], abs=1e-9)
