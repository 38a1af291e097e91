"""What every reader shares: files, numbers, limits and error messages."""
