"""The maximum of (8) as an equation: an arrival or a lateness in the model is then the plan's real one."""

from pulp import lpSum

from wardroute.formulations.milp.two_index import TwoIndexModel


def forbid_idling(model: TwoIndexModel) -> None:
    for node in model.graph.requests:
        if model.entering[node] and model.leaving[node]:
            _wait_only_as_needed(model, node)
            _be_late_only_after_the_deadline(model, node)


def _wait_only_as_needed(model: TwoIndexModel, node: int) -> None:
    """A robot that waits after this stop reaches the next as soon as its window and release allow."""
    leaving, cited = model.leaving[node], model.cite(21)
    soonest = min(arc.soonest for arc in model.entering[node])
    longest_wait = max(0.0, *(arc.soonest - arc.duration - soonest for arc in leaving))
    longest_delay = max(arc.last - arc.soonest for arc in leaving)
    if longest_wait <= model.noise:
        model.problem += model.waiting[node] <= 0, f"{cited}_wait_{node}"
    elif longest_delay > model.noise:
        waits = model.problem.add_variable(f"waits_{node}_{cited}", cat="Binary")
        delay = lpSum(model.delay[arc] for arc in leaving)
        model.problem += model.waiting[node] <= longest_wait * waits, f"{cited}_wait_{node}"
        model.problem += delay <= longest_delay * (1 - waits), f"{cited}_no_delay_{node}"


def _be_late_only_after_the_deadline(model: TwoIndexModel, node: int) -> None:
    arcs = [arc for arc in model.entering[node] if model.late[arc] and ("delay", arc) in model.above_least]
    if not arcs:
        return
    is_late = model.problem.add_variable(f"is_late_{node}_eq12", cat="Binary")
    margins = {arc: model.due(arc) - arc.soonest for arc in arcs}
    unused = model.weigh(margins) - lpSum(model.above_least["delay", arc] for arc in arcs)
    latest = max(arc.last - model.due(arc) for arc in arcs)
    model.problem += lpSum(model.late[arc] for arc in arcs) <= latest * is_late, f"eq12_late_{node}"
    model.problem += unused <= max(margins.values()) * (1 - is_late), f"eq12_in_time_{node}"
