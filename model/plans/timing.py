"""Time as a normal distribution. `steps` builds a route's timing from these functions."""

import math

from wardroute.runtime.kernels import inner_kernel

# This many standard deviations from a bound, its effect is below a double's precision.
NEGLIGIBLE_TAIL = 8.5
# A certain arrival this little after a deadline is rounding, and counts as on time.
TIME_TOLERANCE = 1e-9


@inner_kernel
def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2.0))


@inner_kernel
def normal_pdf(z: float) -> float:
    return math.exp(-0.5 * z * z) / math.sqrt(2.0 * math.pi)


@inner_kernel
def later(mean: float, variance: float, bound: float) -> tuple[float, float]:
    """Mean and variance of max(X, bound) for a normal X: the formulas under (12).

    They are written around `bound`, because the printed form loses its digits at large times.
    """
    lead = mean - bound
    if lead * lead >= NEGLIGIBLE_TAIL * NEGLIGIBLE_TAIL * variance:
        return (mean, variance) if lead >= 0.0 else (bound, 0.0)
    deviation = math.sqrt(variance)
    z = lead / deviation
    above = normal_cdf(z)
    excess = normal_pdf(z) + z * above
    return bound + deviation * excess, variance * max(0.0, above + excess * (z - excess))


@inner_kernel
def expected_lateness(mean: float, variance: float, latest: float) -> float:
    """E(A - latest)+, equation (12)."""
    lead = mean - latest
    if lead * lead >= NEGLIGIBLE_TAIL * NEGLIGIBLE_TAIL * variance:
        return max(lead, 0.0)
    deviation = math.sqrt(variance)
    z = lead / deviation
    return deviation * (normal_pdf(z) + z * normal_cdf(z))


@inner_kernel
def chance_on_time(mean: float, variance: float, latest: float) -> float:
    """P(A <= latest)."""
    if variance <= 0.0:
        return 1.0 if mean <= latest + TIME_TOLERANCE else 0.0
    return normal_cdf((latest - mean) / math.sqrt(variance))


@inner_kernel
def floor_of(time: float | None, start: float) -> float:
    """A hold or a release as a bound for `later`. One at or before `start` has no effect."""
    return -math.inf if time is None or time <= start else time
