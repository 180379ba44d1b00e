"""The thesis's comparisons, and their report."""
