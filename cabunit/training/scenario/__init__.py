"""Scenario files: reading them, running them and judging the run."""
