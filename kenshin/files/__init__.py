"""Files in. Each is told by its content, and read into entries."""
