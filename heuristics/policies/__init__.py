"""Dispatch policies built on the fast search."""
