"""The method `milp-routes`: set partitioning in PuLP, over every route that could be in a better plan."""
