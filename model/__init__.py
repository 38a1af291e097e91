"""The problem, its plans, their timing and cost, and the rules of the day."""
