"""The search under a user's rules. Kernels propose and price, and Python asks the rules."""
