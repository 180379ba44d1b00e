"""Finding good sequences: afresh, from a previous plan, or for a few steps alone."""
