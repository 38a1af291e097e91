"""A plan's day under sampled travel and service times."""
