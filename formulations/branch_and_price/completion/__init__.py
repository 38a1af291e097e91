"""Completion bounds: the least reduced cost of the rest of a route."""
