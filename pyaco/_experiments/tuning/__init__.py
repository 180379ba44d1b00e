"""Tuning the colony by the thesis's factorial design."""
