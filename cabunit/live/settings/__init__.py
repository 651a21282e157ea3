"""What an installation keeps: its configuration, keys and screen settings."""
