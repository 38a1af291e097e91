"""A robot with nothing to do goes home and charges, so that it has the range for whatever comes next.

The cheapest plan would let it wait on a ward, and end each trip with nothing left.
"""

import math

from wardroute.heuristics.search.annealing import begin, keep_if_best
from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.charges import list_calls
from wardroute.heuristics.search.solution.links import plan_of
from wardroute.heuristics.search.solution.routes import begin_change, copy_changes, end_change
from wardroute.heuristics.search.solution.state import END, State, anchor_of, empty_state, robot_of, signed
from wardroute.model.plans.legs import paid_travel
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.network import Network, Records
from wardroute.model.tasks.task import Task, tails_of
from wardroute.runtime.kernels import called_kernel, kernel


def plan_with_idle_charging(task: Task, problem: Problem, links: Records) -> Plan:
    plan = plan_of(task, links)
    if (batteries := problem.network.batteries) is None or not problem.has_batteries:
        return plan
    state = empty_state(problem)
    network = problem.network._replace(rejection_cost=0.0)  # What is rejected stays so.
    begin(network, state, links, network.max_robots, True)
    _send_idle_robots_home(network, state, batteries)
    charging = plan_of(task, state.best)
    if charging.rejected != plan.rejected:
        return plan
    return _within_the_rules(task, plan, charging) if task.rules else charging


def _within_the_rules(task: Task, plan: Plan, charging: Plan) -> Plan:
    """Each robot takes its route of `charging` if that keeps them."""
    tails, rejected = tails_of(task, plan), plan.rejected[len(task.rejected) :]
    for robot, tail in enumerate(tails_of(task, charging)):
        trial = [*tails[:robot], tail, *tails[robot + 1 :]]
        if trial != tails and is_legal(task, task.plan(trial, rejected)):
            tails = trial
    return task.plan(tails, rejected)


@kernel
def _send_idle_robots_home(network: Network, state: State, batteries: Records) -> None:
    stops, tally = state.stops, state.tally[0]
    for head in range(len(network.nodes), len(network.nodes) + tally.span):
        slot = head if batteries[robot_of(network, head)].full < math.inf else END
        while slot != END and stops[slot].next != END:
            if not (stops[slot].reload or (slot == head and anchor_of(network, head).at_depot)):
                _go_home_if_idle(network, state, batteries, slot)
            slot = signed(stops[slot].next)
    tally.best_total = math.inf
    keep_if_best(network, state)


@called_kernel
def _go_home_if_idle(network: Network, state: State, batteries: Records, slot: int) -> None:
    """After `slot`, if it ends up with more, and risks less lateness than the detour costs."""
    stops, tally, here = state.stops, state.tally[0], state.stops[slot]
    head, legs = signed(here.head), network.legs
    way_back = paid_travel(legs, here.depot, here.next_place) - here.leg_travel
    detour = max(paid_travel(legs, here.place, here.depot) + way_back, 0.0)
    wait, level = _wait_and_level(network, state, batteries, slot)
    if wait <= detour:
        return
    cost, penalty = tally.cost, stops[head].tail_penalty
    begin_change(network, state, head)
    here.reload = True
    end_change(network, state, slot)
    is_punctual = stops[head].tail_penalty <= penalty + network.travel_cost * detour + 1e-6 * cost
    if is_punctual and _wait_and_level(network, state, batteries, slot)[1] > level * (1 + 1e-6):
        copy_changes(state, stops, state.accepted)
    else:
        copy_changes(state, state.accepted, stops)
        tally.cost = cost


@called_kernel
def _wait_and_level(network: Network, state: State, batteries: Records, slot: int) -> tuple[float, float]:
    """Before the stop that follows `slot`, and after it."""
    stops, head = state.stops, signed(state.stops[slot].head)
    list_calls(network, stops, head, state.calls)
    plan_charges(network, batteries, state.calls, robot_of(network, head))
    call = state.calls[stops[head].stops_after - stops[slot].stops_after]
    return call.wait, call.level
