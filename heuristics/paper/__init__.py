"""Greedy, tabu search and EIADR, as the paper has them."""
