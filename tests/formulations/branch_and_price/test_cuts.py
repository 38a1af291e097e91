"""Finding violated subset-row cuts."""

from itertools import combinations

import numpy as np

from wardroute.formulations.branch_and_price.master import cuts
from wardroute.formulations.branch_and_price.routes import Routes


def test_three_half_pairs_violate_the_cut_on_their_requests():
    routes = Routes(np.array([[1, 2, 0], [2, -4, 0], [4, 1, 0], [3, 0, 0]], np.int32), np.zeros(4), 5)
    assert cuts.violated_cuts(routes, np.array([0.5, 0.5, 0.5, 1.0]), 10).tolist() == [[0, 2, 2, 0, 2]]


def test_it_finds_what_trying_every_triple_finds(monkeypatch):
    monkeypatch.setattr(cuts, "MOST_NEW_CUTS_ON_A_REQUEST", 100)
    days = (np.arange(12)[:, None] + np.arange(7)) % 12 + 1  # every run of 7 round a circle of 12
    routes = Routes(np.pad(days, ((0, 0), (0, 1))).astype(np.int32), np.zeros(12), 13)
    shares = np.full(12, 1 / 7)
    triples = np.array(list(combinations(range(1, 13), 3)))
    violated = triples[routes.visits[triples].sum(axis=1) // 2 @ shares > 1 + cuts.LEAST_VIOLATION]
    found = cuts.violated_cuts(routes, shares, 1000)
    assert len(found) > 0
    assert sorted(np.flatnonzero(cut == cuts.MEMBER).tolist() for cut in found) == violated.tolist()
    assert (shares @ cuts.coefficients(found, routes) > 1).all()


def test_a_cut_forgets_a_visit_when_the_route_strays():
    routes = Routes(np.array([[1, 4, 2, 0], [1, 5, 2, 0], [1, 2, 3, 0]], np.int32), np.zeros(3), 6)
    cut = np.array([[0, 2, 2, 2, 1, 0]], np.int8)
    assert cuts.coefficients(cut, routes).ravel().tolist() == [1, 0, 1]
    assert cuts.coefficients(cuts.with_full_memory(cut), routes).ravel().tolist() == [1, 1, 1]
