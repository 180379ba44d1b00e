"""One description of a plan, and a small writer for each format."""
