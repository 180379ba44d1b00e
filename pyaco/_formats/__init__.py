"""File formats. `reading` and `writing` choose among a module for each."""
