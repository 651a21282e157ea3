"""The host that drives the core from real ports and a real clock."""
