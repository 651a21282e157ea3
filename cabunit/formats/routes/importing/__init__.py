"""Making a route folder from the files that railways have."""
