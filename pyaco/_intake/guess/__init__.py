"""From tables to a proposed Mapping. Only here are the words of a header looked at."""
