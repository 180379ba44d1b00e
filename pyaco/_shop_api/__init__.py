"""The public `plan` and `Plan`, which join reading, planning and reporting."""
