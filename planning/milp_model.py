"""`milp_model`: the MILP as a PuLP problem that a user can change, with expressions by request id."""

import os
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from wardroute.instances.loading import load
from wardroute.instances.reading.errors import did_you_mean, listed
from wardroute.model.budget import Budget
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.model.tasks.task import Task
from wardroute.planning.methods import METHODS
from wardroute.runtime.clock import loading
from wardroute.runtime.errors import InputError

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpProblem


def milp_model(
    instance: Instance | str | Path | Task, hindsight: bool = False, *, exact_times: bool = False
) -> "MilpModel":
    """The MILP of (1) or (13) in the mean objective, with every legal plan in it, for you to change.

    Args:
        instance: An Instance, a path or a name, for stage 1. Or a policy's Task, for one decision.
        hindsight: Model the whole day, as if every request were known at the start.
        exact_times: Add binary variables by which no arrival or lateness can exceed the plan's real one.
            A constraint that a later arrival would help to keep needs them.
    """
    if isinstance(instance, Task):
        if hindsight:
            raise InputError("hindsight is for an instance; a Task already says what is known")
        return MilpModel(instance, exact_times=exact_times)
    instance = instance if isinstance(instance, Instance) else load(instance)
    task = (free_hindsight_task if hindsight else static_task)(instance, "mean")
    model = MilpModel(task, exact_times=exact_times)
    model._instance, model._hindsight = instance, hindsight
    return model


def write_whole_milp(task: Task, path: str | Path, pruned_path: str | Path | None) -> None:
    with loading():
        from wardroute.formulations.milp.model_file import WHOLE, model_path, write_model

    if pruned_path and os.path.realpath(pruned_path) == os.path.realpath(path):
        raise InputError(f"{path}: the pruned model and the whole one need a file each")
    checked = model_path(path)
    write_model(MilpModel(task).problem, task, checked, WHOLE)


class MilpModel:
    """What `milp_model` returns. Its methods give PuLP expressions, and take the ids of requests.

    Times and loads are in the instance's units. Each expression of a rejected request is 0, but `rejected`.
    """

    def __init__(self, task: Task, *, exact_times: bool = False) -> None:
        with loading():
            from wardroute.formulations.milp.whole.whole_model import WholeModel

        self._task = task = task.with_objective("mean")
        METHODS["milp"].require_takes(task)
        self._model = WholeModel(task, exact_times=bool(exact_times))
        self._nodes = {
            (stop.request.id, stop.is_pickup): node for node, stop in enumerate(task.activities, 1)
        }
        self._instance: Instance | None = None
        """The one that the task was posed for, unless the user gave the task."""
        self._hindsight = False

    @property
    def problem(self) -> "LpProblem":
        """The `pulp.LpProblem`. Add constraints and variables to it, and terms to its `objective`."""
        return self._model.problem

    @problem.setter
    def problem(self, problem: "LpProblem") -> None:
        if problem is not self._model.problem:  # `model.problem += row` assigns the same one.
            raise InputError("a model's problem cannot be replaced; add to it with +=")

    @property
    def robots(self) -> "LpAffineExpression":
        """The number of robots, with those that are already paid for."""
        return self._model.new_robots + len(self._task.robots)

    def follows(
        self, a: str, b: str, *, from_pickup: bool = False, to_pickup: bool = False
    ) -> "LpAffineExpression":
        """1 if `b` is the next stop after `a`, with or without a reload between them.

        A parcel's id means its delivery. With `from_pickup` it is a's pickup, and with `to_pickup` b's.
        """
        origin, target = self._node(a, from_pickup), self._node(b, to_pickup)
        return self._model.count([arc for arc in self._model.leaving[origin] if arc.target == target])

    def reloads_after(self, a: str, *, pickup: bool = False) -> "LpAffineExpression":
        """1 if the robot reloads between `a`, or its `pickup`, and another stop. Going home is no reload."""
        return self._model.count([arc for arc in self._model.leaving[self._node(a, pickup)] if arc.reloads])

    def arrival(self, a: str, *, pickup: bool = False) -> "LpAffineExpression":
        """When the service of `a`, or of its `pickup`, begins. For a committed stop it is a constant."""
        if visit := self._committed(a, pickup):
            return self._constant(visit.arrival)
        # The model counts time from the start.
        since_start = self._model.arrival(self._node(a, pickup), 0.0)
        return since_start + self._model.graph.start * (1 - self.rejected(a))

    def lateness(self, a: str, *, pickup: bool = False) -> "LpAffineExpression":
        """By how much the arrival at `a`, or at its `pickup`, is after its `latest`."""
        if visit := self._committed(a, pickup):
            return self._constant(visit.lateness)
        return self._model.lateness([self._node(a, pickup)])

    def load(self, a: str, *, pickup: bool = False) -> "LpAffineExpression":
        """The stock that the trip has delivered up to and with `a`, or its `pickup`. Parcels do not count."""
        if visit := self._committed(a, pickup):
            return self._constant(visit.delivered)
        leaving = self._model.leaving[self._node(a, pickup)]
        return self._constant(0.0).addInPlace([self._model.delivered[arc] for arc in leaving])

    def rejected(self, a: str) -> "LpAffineExpression":
        """1 if `a` is rejected. It is a constant unless `a` is pending and may be."""
        if self._known(a) in self._task.rejected or self._committed(a, False):
            return self._constant(float(a in self._task.rejected))
        return self._constant(0.0).addInPlace(self._model.rejected.get(self._node(a, False)))

    def on_robot(self, a: str, k: int | str) -> "LpAffineExpression":
        """1 if `a` is served by the robot `k`, an id or an index from 0. A robot's first use adds variables.

        Indices count the robots that are paid for, and then the others in the instance's order. In a fleet
        without names, index k is the plan's `routes[k]`.
        """
        index = self._robot(k)
        if self._committed(a, False):
            robots = self._task.robots
            return self._constant(
                float(
                    index < len(robots)
                    and any(stop.request == a and stop.is_delivery for stop in robots[index].route)
                )
            )
        node = self._node(a, False)
        return self._constant(0.0).addInPlace(self._model.robot_index.serves(index)[node])

    def solve(self, time_limit: float | None = None, solver: str | None = None) -> Result:
        """The best plan that keeps your constraints at its own times and loads, checked and priced.

        The variables then hold that plan's values. The model can be changed and solved again.

        Args:
            time_limit: In seconds.
            solver: "cbc" (the default), "highs", or any that PuLP finds.

        Raises:
            InfeasibleError: No legal plan keeps the constraints.
            IllegalPlanError: The solver's plan breaks one at its real times. The message names it.
            SolverError: No plan that keeps them was found.
        """
        with loading():
            from wardroute.planning.variant_result import solve_variant

        budget = Budget(time_limit=time_limit)
        return solve_variant(self._model, self._instance, budget, solver, hindsight=self._hindsight)

    def _constant(self, value: float) -> "LpAffineExpression":
        return self._model.count([]) + value

    def _known(self, name: str) -> str:
        instance = self._instance or self._task.instance
        if not isinstance(name, str):
            raise InputError(f"a request's id is text, such as {str(name)!r}, not {type(name).__name__}")
        if not instance.has_request(name):
            meant = did_you_mean(name, (request.id for request in instance.requests))
            raise InputError(f"{instance.name} has no request {name!r}{meant}")
        return name

    def _node(self, name: str, pickup: bool) -> int:
        if node := self._nodes.get((self._known(name), bool(pickup))):
            return node
        if not self._task.instance.has_request(name):
            raise InputError(f"request {name!r} is dynamic, so stage 1 does not have it; hindsight=True does")
        if pickup and self._task.instance.request(name).pickup is None:
            raise InputError(f"request {name!r} is no parcel, so it has no pickup")
        stop = f"the pickup of {name!r}" if pickup else f"request {name!r}"
        cause = (
            "is committed" if self._committed(name, pickup) else "was rejected or cancelled, or is waiting"
        )
        raise InputError(f"{stop} {cause}, so this decision does not place it")

    def _committed(self, name: str, pickup: bool) -> Visit | None:
        if (self._known(name), bool(pickup)) in self._nodes:
            return None
        for robot in self._task.robots:
            visits = schedule(self._task.instance, robot.route, "mean", robot.robot_id)
            for visit in reversed(visits[: robot.position + 1]):
                if visit.request == name and visit.pickup == bool(pickup) and not visit.skipped:
                    return visit
        return None

    def _robot(self, robot: int | str) -> int:
        task, count = self._task, len(self._model.robot_index)
        names = [name for name in (*(each.robot_id for each in task.robots), *task.spare_robots) if name]
        if isinstance(robot, str) and robot in names:
            return names.index(robot)
        if isinstance(robot, Integral) and not isinstance(robot, bool) and 0 <= int(robot) < count:
            return int(robot)
        by_id = f", or an id: {listed(list(map(repr, names)))}" if names else ""
        raise InputError(f"there is no robot {robot!r}; give an index below {count}{by_id}")
