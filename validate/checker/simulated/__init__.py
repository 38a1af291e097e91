"""The checker's own reading of the simulated objective. It shares no arithmetic with the evaluator."""
