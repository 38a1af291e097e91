"""What wardroute writes and reads again: results, a dispatcher's state and a server's state file."""
