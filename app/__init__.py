"""Routing for hospital delivery robots."""
