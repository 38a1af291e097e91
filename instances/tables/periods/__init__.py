"""The table of busy hours and delays."""
