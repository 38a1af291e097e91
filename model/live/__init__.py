"""The day under way, and what each event does to it."""
