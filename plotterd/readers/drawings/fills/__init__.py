"""Filled shapes as ink: hatching and rings, and hiding what later fills cover."""
