"""A result as a schedule, a figure or a page."""
