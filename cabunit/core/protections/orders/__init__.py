"""Train orders: the authority to move."""
