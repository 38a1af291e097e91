"""What a study consists of, as its file states it."""
