"""Plans whose charges lie on a grid."""

from wardroute import InfeasibleError, Stop
from wardroute.model.problem.instance import battery_of
from wardroute.model.tasks.charging import battery_fault
from wardroute.model.tasks.legality import is_legal

# Of the robot's charging time. A stay beyond full spares it idle drain, or a busy hour.
CHARGE_SHARES = (0, 0.125, 0.25, 0.5, 0.75, 1, 2)


def charge_grid(instance, robot_id):
    battery = battery_of(instance, robot_id)
    return [share * battery.full / battery.rate for share in CHARGE_SHARES] if battery else [0.0]


def pick(rng, *values):
    return values[rng.integers(len(values))]


def keeps_its_level(task, plan):
    robots = [*task.robots, *[None] * len(plan.routes)]
    routes = zip(robots, plan.robot_ids or [None] * len(plan.routes), plan.routes, strict=False)
    return not any(battery_fault(task.instance, *each) for each in routes)


def random_site_plan(task, rng):
    """A legal plan that is seldom any good, with charges on the grid."""
    spares = task.spare_robots if task.instance.robots else [None] * task.most_new_robots
    fleet = [*(robot.robot_id for robot in task.robots), *spares]
    for _ in range(60):
        kept = (robot.open_stops if task.keep_order else sorted(robot.on_board) for robot in task.robots)
        tails = [*([name for name in stops if name] for stops in kept), *([] for _ in spares)]
        placed, rejected = {name for tail in tails for name in tail}, []
        for request in (each for each in task.requests if each.id not in placed):
            able = [index for index, name in enumerate(fleet) if task.may_serve(name, request)]
            if not able or (task.may_reject(request) and rng.random() < 0.2):
                rejected.append(request.id)
                continue
            tail = tails[rng.choice(able)]
            for _ in range(2 if request.pickup else 1):
                tail.insert(rng.integers(len(tail) + 1), request.id)
        share = pick(rng, 0.2, 0.6, 1)
        tails = [
            list(_with_depot_stops(tail, charge_grid(task.instance, name), share, rng))
            for tail, name in zip(tails, fleet, strict=True)
        ]
        plan = task.plan(tails, rejected)
        if is_legal(task, plan) and keeps_its_level(task, plan):
            return plan
    raise InfeasibleError("no legal plan was drawn")


def _with_depot_stops(names, charges, share, rng):
    for name in names:
        if rng.random() < share:
            yield Stop(None, charge=pick(rng, *charges))
        yield name
