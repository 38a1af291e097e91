"""A day as an HTML page, and the service's board."""
