"""Read, write, generate and fetch instances."""
