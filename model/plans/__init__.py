"""What the robots do, and its times and cost."""
