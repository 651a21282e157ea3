"""Judges a simulated run on the true train and wayside. It shares no code with the core."""
