"""Train data, and the braking curves that follow from it."""
