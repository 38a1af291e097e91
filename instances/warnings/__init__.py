"""Warnings about a day that has been read, where it cannot be what the user meant."""
