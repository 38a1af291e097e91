"""The policy `lookahead`: `replan` with prices that prepare for the requests still to come.

A robot that will be needed anyway costs little now, putting work off costs something, and so does a move.
"""

from dataclasses import replace

import numpy as np

from wardroute.heuristics.policies.forecast import Forecast
from wardroute.heuristics.policies.idle_charging import plan_with_idle_charging
from wardroute.heuristics.policies.replan import reoptimise
from wardroute.heuristics.policies.scenarios import need_for_a_robot
from wardroute.heuristics.search.annealer import Found
from wardroute.heuristics.search.problem import Problem, problem_of
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

ITERATIONS = 2_000
# Of the time that is left: for the first plan, and then for the scenarios.
FIRST_SHARE, SCENARIO_SHARE = 0.3, 0.6
# What the next robot costs, as a share of its price, if the day surely needs it and if it surely does not.
# The latter is above 1 because the waiting price flatters every added robot.
NEEDED_PRICE, NEEDLESS_PRICE = 0.08, 1.2
# The waiting price, in multiples of a request's share of a robot for each unit of the usual notice.
WAITING_WEIGHT = 4.0
# It is at most this share of the price of lateness.
MOST_WAITING_PRICE = 0.04
# It fades once less than this share of the day's requests is still to come.
FULL_PRICE_SHARE = 0.35
# The default change cost: this share of a robot's price, or where robots are free, of a typical leg's.
CHANGE_SHARE_OF_ROBOT, CHANGE_SHARE_OF_LEG = 1 / 600, 0.5


def lookahead(task: Task, budget: Budget) -> Plan:
    timer, iterations = Timer(budget.time_limit), budget.iterations_or(ITERATIONS)
    plain, forecast = problem_of(task), Forecast(task)
    problem = (
        plain if task.change_cost is not None else plain.with_change_cost(task, _usual_change_cost(plain))
    )
    if forecast.count < 0.5 or not problem.network.robot_cost > 0:
        found = reoptimise(task, problem, budget.within(timer), iterations)
        return plan_with_idle_charging(task, plain, found.links)

    problem = problem.with_waiting_price(_waiting_price(task, problem, forecast), forecast.now)
    # Scenarios are dear, and matter only if a robot is worth its lowest price now.
    tempting = _with_next_robot_at(problem, NEEDED_PRICE)
    found = reoptimise(task, tempting, budget.within(timer, FIRST_SHARE), iterations)
    if found.robots > max(1, len(task.robots)):
        allowed = replace(budget.within(timer, SCENARIO_SHARE), iterations=iterations)
        need = need_for_a_robot(task, _with_spares_like_the_added(plain, found), forecast, allowed)
        share = 1.0 if need is None else NEEDLESS_PRICE + need * (NEEDED_PRICE - NEEDLESS_PRICE)
        found = reoptimise(task, _with_next_robot_at(problem, share), budget.within(timer), iterations)
    elif iterations is None:
        found = reoptimise(task, _with_next_robot_at(problem, 1.0), budget.within(timer), None, found.links)
    return plan_with_idle_charging(task, plain, found.links)


def _usual_change_cost(problem: Problem) -> float:
    network = problem.network
    leg = network.travel_cost * float(network.legs.travel[network.nodes["place"][0]].mean())
    return CHANGE_SHARE_OF_ROBOT * network.robot_cost or CHANGE_SHARE_OF_LEG * leg


def _with_spares_like_the_added(problem: Problem, found: Found) -> Problem:
    """The scenarios judge the robot that `found` adds, so no spare may have other skills than that one."""
    network, paid = problem.network, problem.network.paid_robots
    if len(network.skilled) == 1:
        return problem
    added = paid + int(np.flatnonzero(found.links["next"][len(network.nodes) + paid :])[0])
    skilled = network.skilled.copy()
    skilled[:, paid:] = skilled[:, [added]]
    return problem._replace(network=network._replace(skilled=skilled))


def _with_next_robot_at(problem: Problem, share: float) -> Problem:
    """It costs this share of its price. The scenarios say nothing of those after it."""
    network, anchors = problem.network, problem.network.anchors.copy()
    shares = np.where(np.arange(len(problem.fleet_prices)) <= network.paid_robots + 1, share, NEEDLESS_PRICE)
    anchors["price"] *= share
    prices = problem.cheapest_robot * np.cumsum(shares)
    return problem._replace(network=network._replace(anchors=anchors), fleet_prices=prices)


def _waiting_price(task: Task, problem: Problem, forecast: Forecast) -> float:
    """The price of serving a request a unit of time later. Short notice makes slack dear."""
    instance, network = task.instance, problem.network
    day = max(forecast.end - instance.parameters.start, forecast.work, 1e-9)
    price = (
        WAITING_WEIGHT * network.robot_cost * forecast.work / day / max(forecast.notice, forecast.work, 1e-9)
    )
    to_come = forecast.count / (forecast.count + len(instance.requests))
    return min(1.0, to_come / FULL_PRICE_SHARE) * min(price, MOST_WAITING_PRICE * network.lateness_cost)
