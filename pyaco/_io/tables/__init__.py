"""From cells to jobs, whichever format the cells came from."""
