"""The verifier. It takes a shop and the steps of a plan, and shares no code with the search."""
