"""Errors, checks, text for people and atomic files: what every other package uses."""
