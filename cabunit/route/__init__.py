"""The track and what stands beside it."""
