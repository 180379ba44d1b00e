"""From tables and a Mapping to a Shop. Nothing here looks at the words of a header."""
