"""Scenarios and debriefs."""
