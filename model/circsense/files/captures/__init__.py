"""Output as it was caught on a wire: found, put in order, and with its gaps marked."""
