"""The solution that the search works on: linked stops, with their times and neighbours."""
