"""Speed and distance monitoring (SUBSET-026 3.13.10)."""
