"""The search in the simulated objective: a quick estimate proposes, and the grid decides."""
