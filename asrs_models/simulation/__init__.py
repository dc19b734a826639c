"""Days of operation, with a dispatcher that sees only what has arrived."""
