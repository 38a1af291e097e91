"""Small studies, and methods that misbehave. Workers import them by this module's name."""

import os
import time

from wardroute.heuristics.paper.greedy import greedy

SMALL = """
instances = ["demo-small", { generate = "R1", size = 14 }]
dynamism = [30, 60]
methods = ["tabu"]
policies = ["eiadr", "eiadr-tabu-last"]
seeds = 6
iterations = 30
samples = 50
"""
SMALL_RUNS = 48

ONE_DAY = {"instances": "demo-small", "methods": "greedy+eiadr", "samples": 20}


def costs_of(runs):
    return dict(zip(runs["run"], runs["cost"], strict=True))


def raises_on_seed_one(task, budget):
    if budget.seed == 1:
        raise ZeroDivisionError("<b>no luck</b>")
    return greedy(task, budget)


def dies_on_seed_one(task, budget):
    if budget.seed == 1:
        os._exit(9)
    time.sleep(0.05)
    return greedy(task, budget)
