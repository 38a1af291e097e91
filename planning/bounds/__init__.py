"""Running the exact methods, and what stands in when they have no time or memory."""
