"""The table of travel times: a square, or a list of legs."""
