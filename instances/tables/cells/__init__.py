"""Rows of cells from CSV, xlsx or a DataFrame, and the titles, times and units in them."""
