"""From receiver bytes to a place on the track."""
