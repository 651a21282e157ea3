"""Serial ports, sockets and pseudo-terminals."""
