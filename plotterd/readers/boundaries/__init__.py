"""The region to draw in."""
