"""Lineside signals, read at their beacons, loops and feet."""
