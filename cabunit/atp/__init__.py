"""Braking curves, speed supervision and modes."""
