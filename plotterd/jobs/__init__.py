"""A plot under way: running, journalling and resuming it."""
