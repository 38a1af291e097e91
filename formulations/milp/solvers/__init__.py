"""The MILP solvers, and what each may be taken to have proven."""
