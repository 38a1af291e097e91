"""Exact methods: the MILPs, CP-SAT and branch-and-price."""
