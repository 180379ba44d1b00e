"""From an order list and a calendar to a plan for each machine."""
