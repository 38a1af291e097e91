"""The search tree, and the column generation at each of its nodes."""
