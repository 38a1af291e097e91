"""Where and for how long a robot charges, for a given order of stops. All times here are without variance."""
