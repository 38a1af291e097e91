"""The plan checker, and everything that runs solvers and reports on them."""
