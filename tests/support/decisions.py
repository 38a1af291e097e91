"""The decisions of an awkward day, one by one."""

from support.awkward import awkward_instance
from wardroute.heuristics.paper.eiadr import eiadr
from wardroute.heuristics.paper.greedy import greedy
from wardroute.model.budget import Budget
from wardroute.model.live.day import Day
from wardroute.model.tasks.stages import fleet_limit, static_task


def eiadr_decisions(seed, size):
    """Each decision's task with EIADR's answer, from the greedy plan on."""
    instance = awkward_instance(seed, size, dynamic_share=0.5)
    prior = greedy(static_task(instance), Budget())
    day = Day.begin(instance, prior, fleet_limit(instance, len(prior.routes)))
    for request in instance.dynamic_requests:
        task = day.task(request)
        day = day.after(task, eiadr(task, Budget()))
        yield task, day.plan
