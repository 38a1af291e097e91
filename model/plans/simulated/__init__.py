"""The simulated objective: each time's whole distribution, carried along a route on a grid.

Mass is only ever shared between two points so that its mean stays. Lateness is convex, so the grid can
overstate it a little and cannot understate it, and a bound on the true cost is a bound on the grid's.
A period's edge is the exception: the arrival is not convex in the departure there, so it may err either way.
"""
