"""The timing that bounds the simulated objective where times are normal: a normal below the true time.

One time is *below* another if its expected lateness is no greater at any deadline (the increasing convex
order). Waiting and adding an independent duration keep that order. Sums of normals are exact, so only a wait
needs a rule. Means stay those of the mean objective. As in `steps`, each step is non-decreasing in both mean
and variance.
"""

import math

from wardroute.model.plans.steps import Time, travel
from wardroute.model.plans.timing import expected_lateness
from wardroute.runtime.kernels import inline_kernel, inner_kernel


@inner_kernel
def wait_below(time: Time, moment: float) -> Time:
    """A normal below max(time, moment).

    It has the same expected excess over `moment`, and no more variance. So its excess over any later moment
    is no greater; nor over an earlier one, where that of the maximum rises as steeply as any can.
    """
    if time[0] >= moment:
        return time
    excess = expected_lateness(time[0], time[1], moment)
    return moment, min(time[1], 2 * math.pi * excess * excess)


@inline_kernel
def arrival_below(due: Time, variance: float, earliest: float) -> Time:
    """A robot leaves so as to be due no sooner than `earliest`. Only then comes the leg's `variance`."""
    return travel(wait_below(due, earliest), 0.0, variance)
