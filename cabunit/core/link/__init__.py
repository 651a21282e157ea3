"""The authenticated radio link."""
