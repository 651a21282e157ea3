"""What the cab screen shows, built from values handed to it."""
