"""Coordinate systems: what they say, how they distort, and the way from one to another."""
