"""From tables and a Mapping to a Shop. Nothing here is guessed from a header."""
