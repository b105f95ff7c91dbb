"""The stages put together, once, for every front end."""
