"""The MILP that holds every legal plan, and how it is solved once a user has changed it."""
