"""Advance start and enforcement of level crossings."""
