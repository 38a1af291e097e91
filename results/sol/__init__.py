"""The solution files of the benchmark sets."""
