"""The dispatcher, and the live day that the service keeps."""
