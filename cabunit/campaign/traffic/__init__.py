"""Random runs of two to four trains under train orders."""
