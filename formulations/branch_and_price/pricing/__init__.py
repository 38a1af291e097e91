"""The pricing problem: routes of low reduced cost, by labelling."""
