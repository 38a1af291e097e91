"""Runs of any method or policy, by name, with the answer verified."""
