"""A shop in the numbers that the core takes, and a sequence of its steps with their times."""
