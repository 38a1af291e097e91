"""A planner's tables of requests and travel times: CSV, xlsx and DataFrames."""
