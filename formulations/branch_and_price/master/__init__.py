"""The master problem, with its duals and cuts."""
