"""Ports, log files and the live loop."""
