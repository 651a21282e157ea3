"""A recorded run written up for its trainer."""
