"""From tables to a shop, from a shop to a plan, and from a plan to what people read."""
