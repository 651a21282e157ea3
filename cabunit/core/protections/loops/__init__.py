"""Setting a crossing loop's points from the cab."""
