"""From a Shop to a Solution: the problem in ticks, its search, and the reasons for lateness."""
