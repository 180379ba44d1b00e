"""The nouns: instances, schedules and results."""
