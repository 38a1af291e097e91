"""One iteration: stops are taken out of their routes, and put back."""
