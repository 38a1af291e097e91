"""The model's steps, compiled, against the same steps run as Python by the evaluator."""

import numba
import numpy as np
import pytest

from support.scopes import awkward_task, random_plan
from wardroute import schedule
from wardroute.model.plans.steps import DELIVERY, RELOAD, arrive, fits, load_after, serve
from wardroute.model.tasks.network import NodeNumbers, build_network, door_time


def test_a_delivery_adds_to_the_load_and_a_reload_clears_it():
    assert (load_after(4, DELIVERY, 3), load_after(4, RELOAD, 0)) == (7, 0)
    assert fits(4, 3, 7)
    assert not fits(4, 3, 6.9)


@numba.njit
def last_stop(network, nodes):
    time, place, load = (network.anchors[-1].mean, 0.0), network.nodes[0].place, 0.0
    for node in nodes:
        stop = network.nodes[node]
        arrival, _ = arrive(door_time(network, time, place, -np.inf, stop), stop.earliest, stop.latest)
        time, place = serve(arrival, stop.service, stop.service_variance), stop.place
        load = load_after(load, stop.kind, stop.load_change)
    return time[0], time[1], load


def test_a_reload_and_a_request_are_the_same_step_in_a_kernel():
    for seed in range(30):
        task = awkward_task("free hindsight", seed, 8).with_objective("stochastic")
        network, numbers = build_network(task), NodeNumbers(task)
        for route in random_plan(task, seed).routes:
            nodes = np.array(numbers.of(route))
            for length, visit in enumerate(schedule(task.instance, route), 1):
                expected = visit.finish, visit.finish_variance, visit.delivered
                assert last_stop(network, nodes[:length]) == pytest.approx(expected)
