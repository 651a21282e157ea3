"""The simulated train, radio and wayside."""
