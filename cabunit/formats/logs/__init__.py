"""GPS logs."""
