"""Judging the driver of a run, and keeping track of a class."""
