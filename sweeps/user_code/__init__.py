"""A user's own study: its files, all that it can reach, and so what a worker is sent and what makes results stale."""
