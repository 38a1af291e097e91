"""Plans that are put together from the routes of many short runs."""
