"""What has happened since a previous plan, and what has changed."""
