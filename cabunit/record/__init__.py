"""The journey recorder."""
