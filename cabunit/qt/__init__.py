"""Windows and their view models."""
