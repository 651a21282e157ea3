"""The tables of a route folder."""
