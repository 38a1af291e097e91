"""Tables of what a wait does to a time, which the search reads in place of the formulas."""
