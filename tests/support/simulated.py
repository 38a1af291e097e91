"""Awkward tasks in the simulated objective, in both distributions."""

from dataclasses import replace

from support.scopes import awkward_task, mixed_task

SCOPES = ("static", "decision", "free hindsight")


def in_simulated_objective(task, seed):
    instance = task.instance.with_parameters(distribution="lognormal" if seed % 2 else "normal")
    return replace(task, instance=instance, keep_order=False).with_objective("simulated")


def small_task(seed):
    """Small enough to enumerate: four to six requests of the paper's problem, or three or four beyond it."""
    scope = SCOPES[seed % len(SCOPES)]
    size = (4, 5, 6, 3, 4)[seed % 5]
    return in_simulated_objective((awkward_task if seed % 5 < 3 else mixed_task)(scope, seed, size), seed)
