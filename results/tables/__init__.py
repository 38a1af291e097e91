"""Plans and instances as CSV and xlsx."""
